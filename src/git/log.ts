import { GitFault, git } from './run.ts';

// Only plumbing commands are used, since a user's git config changes what the others print.

export interface Commit {
  id: string;
  parents: string[];
  /** ISO 8601 with the author's offset. A rebase keeps it. */
  authored: string;
  /** In milliseconds. */
  committed: number;
}

/** A file's new content, or its removal. */
export type Change = [path: string, blob: string | null];

export interface Log {
  /** Oldest first, and no commit before its parents. */
  commits: Commit[];
  shallow: boolean;
}

/** The log is empty outside a repository, before the first commit, and where there is no git. */
export async function readLog(root: string): Promise<Log> {
  try {
    const format = ['--no-commit-header', '--format=%aI %ct %H %P'];
    const [log, shallow] = await Promise.all([
      git(root, ['rev-list', '--date-order', '--reverse', ...format, '--ignore-missing', 'HEAD', '--']),
      git(root, ['rev-parse', '--is-shallow-repository']),
    ]);
    const lines = log.toString().split('\n').filter(Boolean);
    return { commits: lines.map(parseCommit), shallow: shallow.toString().trim() === 'true' };
  } catch (caught) {
    const absent = caught instanceof GitFault && /not a git repository|cannot be started/i.test(caught.output);
    if (absent) return { commits: [], shallow: false };
    throw caught;
  }
}

function parseCommit(line: string): Commit {
  const [authored = '', seconds, id = '', ...parents] = line.trim().split(' ');
  return { id, parents, authored, committed: Number(seconds) * 1000 };
}

/** What each commit did below a folder, by commit id. A merge is compared with every parent. */
export async function readChanges(root: string, folder: string, ids: string[]): Promise<Map<string, Change[]>> {
  const changes = new Map<string, Change[]>(ids.map((id) => [id, []]));
  if (ids.length === 0) return changes;
  const args = ['diff-tree', '--stdin', '-r', '-m', '-z', '--root', '--no-renames', '--relative', '--', folder];
  const fields = (await git(root, args, `${ids.join('\n')}\n`)).toString().split('\0').values();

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
