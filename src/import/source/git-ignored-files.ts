import { existsSync } from 'node:fs';
import { GitError, runGit } from '../../git/run.ts';
import type { OldSiteFiles } from './old-site-files.ts';

// The working copy of the old site, the one that is being imported, may hold notes and keys that git ignores. A host
// that built the site from its repository never saw those.

/** Returns a function that tells whether git ignores a file and does not track it. Without a repository, none is. */
export async function createGitIgnoredMatcher(files: OldSiteFiles): Promise<(path: string) => boolean> {
  if (!existsSync(files.toAbsolutePath('.git'))) return () => false;
  // The old repository's config must not be able to start a program, so its file monitor is turned off.
  const args = ['-c', 'core.fsmonitor=false', 'ls-files', '-z', '--others', '--ignored', '--exclude-standard'];
  try {
    const paths = new Set(
      String(
        await runGit(files.toAbsolutePath(''), args, '', { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' }),
      ).split('\0'),
    );
    return (path) => paths.has(path);
  } catch (error) {
    if (error instanceof GitError) return () => false;
    throw error;
  }
}
