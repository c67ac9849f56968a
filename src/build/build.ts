import { join } from 'node:path';
import { CACHE_FOLDER, ensureCacheDir } from '../cache/folder.ts';
import { writeNextDue } from '../content/dates/next-due.ts';
import { assertContentFolder } from '../content/read-site.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { withLock } from '../runtime/lock.ts';
import { isWithin, resolveRealPath } from '../storage/local-paths.ts';
import { warnAboutBrokenMarkdownLinks } from './links.ts';
import { type PreparedSite, type PrepareOptions, prepareSite } from './prepare.ts';
import { findUntouchedInWorker } from './provenance.ts';
import { type WriteOutputsResult, writeOutputs } from './write.ts';

const SOURCE_FOLDERS = ['content', 'public', 'src', '.git', CACHE_FOLDER];

export type BuildResult = PreparedSite & WriteOutputsResult;

/**
 * Builds the site into `outDir`. If `problems` receives an error, returns undefined and leaves the folder unchanged.
 */
export async function build(
  options: PrepareOptions & { outDir: string },
  problems: Problems,
): Promise<BuildResult | undefined> {
  const { root, outDir, onProgress } = options;
  assertOutsideSources(root, outDir);
  return withPreparedSite(options, problems, async (prepared, untouched) => ({
    ...prepared,
    ...(await writeOutputs(outDir, prepared.outputs, { cacheDir: prepared.cacheDir, untouched, onProgress })),
  }));
}

/**
 * Takes the build lock and prepares the site, which reads it and lists its output files without rendering them. If the
 * site has no errors, returns the result of `use`.
 * The `untouched` argument of `use` lists the files in `outDir` that nobody has modified since the last build. It is
 * undefined if they were not checked in advance.
 */
export function withPreparedSite<Result>(
  options: PrepareOptions & { dryRun?: boolean; outDir?: string },
  problems: Problems,
  use: (prepared: PreparedSite, untouched?: Set<string>) => Promise<Result>,
): Promise<Result | undefined> {
  assertContentFolder(options.root);
  return withBuildLock(options.root, async () => {
    const { root, outDir } = options;
    // The output folder is checked on a worker thread while this thread reads the site.
    const untouched = outDir ? findUntouchedInWorker({ cacheDir: ensureCacheDir(root), outDir }) : undefined;
    const prepared = await prepareSite(options, problems);
    warnAboutBrokenMarkdownLinks(prepared.content, prepared.outputs, problems);
    if (problems.hasErrors) return undefined;
    const result = await use(prepared, await untouched);
    // Saves the time of the next scheduled post, so that `tentpost serve` knows when to build again.
    if (!options.drafts && !options.dryRun && !problems.hasErrors) writeNextDue(root, prepared.content.nextDue);
    return result;
  });
}

/** Runs `work` while holding the site's build lock, so that other builds of the same site wait. */
export function withBuildLock<Result>(root: string, work: () => Promise<Result>): Promise<Result> {
  return withLock(join(ensureCacheDir(root), 'lock'), work);
}

/** Throws if the output folder contains the site's root, or lies inside one of its source folders. */
export function assertOutsideSources(root: string, outDir: string): void {
  const realRoot = resolveRealPath(root);
  const realOutDir = resolveRealPath(outDir);
  const sourceFolders = SOURCE_FOLDERS.map((name) => resolveRealPath(join(realRoot, name)));
  if (isWithin(realRoot, realOutDir) || sourceFolders.some((folder) => isWithin(realOutDir, folder))) {
    const cause = `The output folder ${outDir} would mix the built site with its sources.`;
    throw new UserError(cause, 'Choose a folder of its own, such as dist.');
  }
}
