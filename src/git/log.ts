import { createHash } from 'node:crypto';
import { GitError, runGit } from './run.ts';

// Reads commits, changes and file contents from git. Only git's plumbing commands are used, because a user's git config
// changes the output of the others.

export interface GitCommit {
  id: string;
  /** The id of the previous commit on the main line, which is the chain of commits that were published. */
  parent?: string;
  /** The author date, in ISO 8601 with the author's offset. A rebase preserves this date. */
  authored: string;
  /** The committer date, in milliseconds since the epoch. */
  committed: number;
}

/** A changed file, with the blob id of its new content, or null if the file was removed. */
export type GitFileChange = [path: string, blob: string | null];

export interface GitLog {
  /**
   * The commits of the main line, oldest first. Work on a branch counts as done by its merge commit, which is when it
   * was published.
   */
  commits: GitCommit[];
  /** Whether the repository is a shallow clone, which lacks its older commits. */
  shallow: boolean;
  /** The path of the site's folder within the repository, or an empty string at the top. */
  prefix: string;
}

/**
 * Reads the log of the repository that holds `root`. The log is empty outside a repository, before the first commit,
 * and if git is not installed.
 */
export async function readLog(root: string): Promise<GitLog> {
  try {
    // Each line holds the author date, the committer date in seconds, the id, the parents' ids, a NUL and the subject.
    const format = ['--no-commit-header', '--format=%aI %ct %H %P%x00%s'];
    const [log, repositoryInfo] = await Promise.all([
      runGit(root, ['rev-list', '--topo-order', ...format, '--ignore-missing', 'HEAD', '--']),
      runGit(root, ['rev-parse', '--is-shallow-repository', '--show-prefix']),
    ]);
    const lines = log.toString().split('\n').filter(Boolean);
    const [shallow, prefix = ''] = repositoryInfo.toString().split('\n');
    return { commits: findMainLine(lines.map(parseCommit)), shallow: shallow === 'true', prefix };
  } catch (error) {
    const hasNoRepository = error instanceof GitError && /not a git repository|cannot be started/i.test(error.output);
    if (hasNoRepository) return { commits: [], shallow: false, prefix: '' };
    throw error;
  }
}

/**
 * Matches the subject that git gives a merge of the published branch into local work, as `git pull` makes. In such a
 * merge the published history is the second parent, so the main line follows that one.
 */
const PULL_MERGE_SUBJECT = /^Merge (branch '[^']+' of |(remote-tracking )?branch '([^']+\/)?(main|master)')/;

function parseCommit(line: string): GitCommit {
  const [header = '', subject = ''] = line.split('\0');
  const [authored = '', seconds, id = '', firstParent, secondParent] = header.trim().split(' ');
  const parent = secondParent && PULL_MERGE_SUBJECT.test(subject) ? secondParent : firstParent;
  return { id, parent, authored, committed: Number(seconds) * 1000 };
}

/**
 * Follows `parent` from the newest commit and returns that chain, oldest first. In `commits`, the newest must be first
 * and every commit must precede its parents.
 */
function findMainLine(commits: GitCommit[]): GitCommit[] {
  const line: GitCommit[] = [];
  for (const commit of commits) {
    if (line.length === 0 || line.at(-1)?.parent === commit.id) line.push(commit);
  }
  return line.reverse();
}

/** Reads the changes that each commit made under a folder, keyed by commit id. Paths are relative to that folder. */
export async function readChanges(
  root: string,
  folder: string,
  commits: GitCommit[],
): Promise<Map<string, GitFileChange[]>> {
  const changes = new Map<string, GitFileChange[]>(commits.map(({ id }) => [id, []]));
  const pairs = commits.map(({ id, parent }) => (parent ? `${id} ${parent}\n` : `${id}\n`));
  const args = ['diff-tree', '--stdin', '-r', '-z', '--root', '--no-renames', '--relative', '--', folder];
  const fields = (await runGit(root, args, pairs.join(''))).toString().split('\0').values();

  // The output is a commit id, then two fields for each file: ":oldMode newMode oldBlob newBlob status" and the path.
  // See "Raw output format" in https://git-scm.com/docs/git-diff-tree
  let current: GitFileChange[] | undefined;
  for (const field of fields) {
    if (!field.startsWith(':')) {
      current = changes.get(field);
      continue;
    }
    const [, , , blob = '', status] = field.split(' ');
    const pathWithFolder = fields.next().value ?? '';
    const path = pathWithFolder.slice(`${folder}/`.length).normalize('NFC');
    const isDeleted = status === 'D';
    current?.push([path, isDeleted ? null : blob]);
  }
  return changes;
}

/** How many blobs one git process reads: few enough to hold in memory, and enough that starting git costs little. */
const BLOB_BATCH_SIZE = 1000;

/** Yields the content of each blob, and skips those that the repository does not have. */
export async function* readBlobs(root: string, ids: string[]): AsyncGenerator<[id: string, content: Buffer]> {
  for (let first = 0; first < ids.length; first += BLOB_BATCH_SIZE) {
    const batch = ids.slice(first, first + BLOB_BATCH_SIZE);
    const output = await runGit(root, ['cat-file', '--batch'], `${batch.join('\n')}\n`);
    // Each blob is printed as the line "id type size", its content and a newline. See "Batch output" in
    // https://git-scm.com/docs/git-cat-file
    let offset = 0;
    for (const id of batch) {
      const headerEnd = output.indexOf('\n', offset);
      const start = headerEnd + '\n'.length;
      const [, type, size] = output.toString('latin1', offset, headerEnd).split(' ');
      if (type === 'missing') {
        offset = start;
        continue;
      }
      yield [id, output.subarray(start, start + Number(size))];
      offset = start + Number(size) + '\n'.length;
    }
  }
}

/** Computes the id that a SHA-1 repository gives a file with these bytes, as `git hash-object` does. */
export function computeBlobId(bytes: Buffer): string {
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}
