import { createHash } from 'node:crypto';
import { GitFault, git } from './run.ts';

// Only plumbing commands are used, since a user's git config changes what the others print.

export interface Commit {
  id: string;
  /** The commit before it on the main line. */
  parent?: string;
  /** ISO 8601 with the author's offset. A rebase keeps it. */
  authored: string;
  /** In milliseconds. */
  committed: number;
}

/** A file's new content, or its removal. */
export type Change = [path: string, blob: string | null];

export interface Log {
  /** The main line, oldest first. What was done on a branch counts as done by its merge, which is when it went live. */
  commits: Commit[];
  shallow: boolean;
  /** Where the folder stands in its repository. */
  prefix: string;
}

/** The log is empty outside a repository, before the first commit, and where there is no git. */
export async function readLog(root: string): Promise<Log> {
  try {
    const format = ['--no-commit-header', '--format=%aI %ct %H %P%x00%s'];
    const [log, place] = await Promise.all([
      git(root, ['rev-list', '--topo-order', ...format, '--ignore-missing', 'HEAD', '--']),
      git(root, ['rev-parse', '--is-shallow-repository', '--show-prefix']),
    ]);
    const lines = log.toString().split('\n').filter(Boolean);
    const [shallow, prefix = ''] = place.toString().split('\n');
    return { commits: mainLine(lines.map(parseCommit)), shallow: shallow === 'true', prefix };
  } catch (caught) {
    const absent = caught instanceof GitFault && /not a git repository|cannot be started/i.test(caught.output);
    if (absent) return { commits: [], shallow: false, prefix: '' };
    throw caught;
  }
}

/** How git words a merge of the published branch into one's own work, as `git pull` makes. */
const CATCHING_UP = /^Merge (branch '[^']+' of |(remote-tracking )?branch '([^']+\/)?(main|master)')/;

function parseCommit(line: string): Commit {
  const [facts = '', subject = ''] = line.split('\0');
  const [authored = '', seconds, id = '', first, second] = facts.trim().split(' ');
  const parent = second && CATCHING_UP.test(subject) ? second : first;
  return { id, parent, authored, committed: Number(seconds) * 1000 };
}

/** `commits` start with the newest, and no parent comes before its child. */
function mainLine(commits: Commit[]): Commit[] {
  const line: Commit[] = [];
  for (const commit of commits) {
    if (line.length === 0 || line.at(-1)?.parent === commit.id) line.push(commit);
  }
  return line.reverse();
}

/** What each commit did below a folder, by commit id. */
export async function readChanges(root: string, folder: string, commits: Commit[]): Promise<Map<string, Change[]>> {
  const changes = new Map<string, Change[]>(commits.map(({ id }) => [id, []]));
  const pairs = commits.map(({ id, parent }) => (parent ? `${id} ${parent}\n` : `${id}\n`));
  const args = ['diff-tree', '--stdin', '-r', '-z', '--root', '--no-renames', '--relative', '--', folder];
  const fields = (await git(root, args, pairs.join(''))).toString().split('\0').values();

  let current: Change[] | undefined;
  for (const field of fields) {
    if (!field.startsWith(':')) {
      current = changes.get(field);
      continue;
    }
    const [, , , blob = '', status] = field.split(' ');
    const path = (fields.next().value ?? '').slice(folder.length + 1).normalize('NFC');
    current?.push([path, status === 'D' ? null : blob]);
  }
  return changes;
}

/** Few enough to hold in memory together, and enough that starting git costs little. */
const BLOBS_AT_ONCE = 1000;

export async function* readBlobs(root: string, ids: string[]): AsyncGenerator<[id: string, content: Buffer]> {
  for (let first = 0; first < ids.length; first += BLOBS_AT_ONCE) {
    const batch = ids.slice(first, first + BLOBS_AT_ONCE);
    const output = await git(root, ['cat-file', '--batch'], `${batch.join('\n')}\n`);
    let offset = 0;
    for (const id of batch) {
      const start = output.indexOf('\n', offset) + 1;
      const [, type, size] = output.toString('latin1', offset, start - 1).split(' ');
      if (type === 'missing') {
        offset = start;
        continue;
      }
      yield [id, output.subarray(start, start + Number(size))];
      offset = start + Number(size) + 1;
    }
  }
}

/** The id that a SHA-1 repository has for these bytes. */
export function blobIdOf(bytes: Buffer): string {
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}
