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

/** Writes the site, unless `problems` comes to hold an error: then the output is left as it was. */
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

/** Hands a site without errors to `use`, with the untouched files of `outDir`. Meanwhile other builds of the site wait. */
export function whenPrepared<Result>(
  options: PrepareOptions & { dryRun?: boolean; outDir?: string },
  problems: Problems,
  use: (prepared: Prepared, untouched?: Set<string>) => Promise<Result>,
): Promise<Result | undefined> {
  requireContent(options.root);
  return betweenBuilds(options.root, async () => {
    const { root, outDir } = options;
    const untouched = outDir ? inspect({ cacheDir: openCache(root), outDir }) : undefined;
    const prepared = await prepare(options, problems);
    warnOfMarkdownLinks(prepared.content, prepared.outputs, problems);
    if (problems.hasErrors) return undefined;
    const result = await use(prepared, await untouched);
    if (!options.drafts && !options.dryRun && !problems.hasErrors) noteNextDue(root, prepared.content.nextDue);
    return result;
  });
}

export function betweenBuilds<Result>(root: string, work: () => Promise<Result>): Promise<Result> {
  return withLock(join(openCache(root), 'lock'), work);
}

export function refuseSources(root: string, outDir: string): void {
  const [site, out] = [realPlace(root), realPlace(outDir)];
  const sources = ['content', 'public', 'src', '.git', CACHE_FOLDER].map((name) => realPlace(join(site, name)));
  if (isWithin(site, out) || sources.some((source) => isWithin(out, source))) {
    const cause = `The output folder ${outDir} would mix the built site with its sources.`;
    throw new Fault(cause, 'Choose a folder of its own, such as dist.');
  }
}
