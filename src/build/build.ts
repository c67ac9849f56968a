import { join } from 'node:path';
import { CACHE_FOLDER, openCache } from '../cache/folder.ts';
import { noteNextDue } from '../content/next-due.ts';
import { requireContent } from '../content/site.ts';
import { withLock } from '../lock.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { isWithin, realPlace } from '../storage/places.ts';
import { warnOfMarkdownLinks } from './links.ts';
import { type Prepared, type PrepareOptions, prepare } from './prepare.ts';
import { inspect } from './provenance.ts';
import { type Rendered, writeOutputs } from './write.ts';

export type Built = Prepared & Rendered;

/**
 * Builds the site into `outDir`. If `problems` receives an error, returns undefined and leaves the folder unchanged.
 */
export async function build(
  options: PrepareOptions & { outDir: string },
  problems: Problems,
): Promise<Built | undefined> {
  const { root, outDir, onProgress } = options;
  refuseSources(root, outDir);
  return whenPrepared(options, problems, async (prepared, untouched) => ({
    ...prepared,
    ...(await writeOutputs(outDir, prepared.outputs, { cacheDir: prepared.cacheDir, untouched, onProgress })),
  }));
}

/**
 * Takes the build lock, prepares the site and, if the site has no errors, returns the result of `use`.
 * The `untouched` argument of `use` lists the files in `outDir` that nobody has modified since the last build. It is
 * undefined if they were not checked in advance.
 */
export function whenPrepared<Result>(
  options: PrepareOptions & { dryRun?: boolean; outDir?: string },
  problems: Problems,
  use: (prepared: Prepared, untouched?: Set<string>) => Promise<Result>,
): Promise<Result | undefined> {
  requireContent(options.root);
  return betweenBuilds(options.root, async () => {
    const { root, outDir } = options;
    // The output folder is checked on a worker thread while this thread reads the site.
    const untouched = outDir ? inspect({ cacheDir: openCache(root), outDir }) : undefined;
    const prepared = await prepare(options, problems);
    warnOfMarkdownLinks(prepared.content, prepared.outputs, problems);
    if (problems.hasErrors) return undefined;
    const result = await use(prepared, await untouched);
    // Saves the time of the next scheduled post, so that `tentpost serve` knows when to build again.
    if (!options.drafts && !options.dryRun && !problems.hasErrors) noteNextDue(root, prepared.content.nextDue);
    return result;
  });
}

/** Runs `work` while holding the site's build lock, so that other builds of the same site wait. */
export function betweenBuilds<Result>(root: string, work: () => Promise<Result>): Promise<Result> {
  return withLock(join(openCache(root), 'lock'), work);
}

/** Throws if the output folder contains the site's root, or lies inside one of its source folders. */
export function refuseSources(root: string, outDir: string): void {
  const [site, out] = [realPlace(root), realPlace(outDir)];
  const sources = ['content', 'public', 'src', '.git', CACHE_FOLDER].map((name) => realPlace(join(site, name)));
  if (isWithin(site, out) || sources.some((source) => isWithin(out, source))) {
    const cause = `The output folder ${outDir} would mix the built site with its sources.`;
    throw new Fault(cause, 'Choose a folder of its own, such as dist.');
  }
}
