import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { whenPrepared } from '../../build/build.ts';
import { Fault, type Problems } from '../../model/problem.ts';
import { writeRelease } from '../destination.ts';
import { manifestIn, type News } from '../news.ts';
import type { Releases } from '../releases.ts';
import { vet } from '../vet.ts';
import { unusableFolder } from './install.ts';
import { installPackages } from './packages.ts';

/**
 * Installs a checkout's packages and builds it into the next release folder, without making that release live.
 * Returns the posts that changed (`news`) and the time of the next scheduled post in epoch milliseconds (`due`), or
 * undefined if there were errors.
 */
export async function buildRelease(
  root: string,
  releases: Releases,
  problems: Problems,
): Promise<{ news: News; due?: number } | undefined> {
  if (!releases.isUsable) throw unusableFolder(releases.link);
  if (!existsSync(join(root, 'content'))) {
    throw new Fault('The commit has no content/ folder.', 'The site must be at the top of the repository.');
  }
  await installPackages(root);
  return whenPrepared({ root, outDir: releases.next }, problems, async (prepared, untouched) => {
    const news = vet(root, prepared, manifestIn(releases.link), problems);
    if (!news) return undefined;
    await writeRelease(releases, prepared.outputs, { cacheDir: prepared.cacheDir, untouched });
    const { nextDue } = prepared.content;
    return { news, due: nextDue ? Date.parse(nextDue) : undefined };
  });
}
