import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { withPreparedSite } from '../../build/build.ts';
import { type Problems, UserError } from '../../model/problem.ts';
import { writeRelease } from '../destination.ts';
import { runPreflightChecks } from '../preflight.ts';
import { type PublishSummary, readManifestFile } from '../publish-summary.ts';
import type { ReleaseFolders } from '../releases.ts';
import { createUnusableFolderError } from './install.ts';
import { installPackages } from './packages.ts';

/**
 * Installs a checkout's packages and builds it into the next release folder: a complete copy of the site that readers
 * do not see until the caller makes it live.
 * Returns the posts that changed (`news`) and the time of the next scheduled post in epoch milliseconds (`due`), or
 * undefined if there were errors.
 */
export async function buildRelease(
  root: string,
  releases: ReleaseFolders,
  problems: Problems,
): Promise<{ news: PublishSummary; due?: number } | undefined> {
  if (!releases.isUsable) throw createUnusableFolderError(releases.link);
  if (!existsSync(join(root, 'content'))) {
    throw new UserError('The commit has no content/ folder.', 'The site must be at the top of the repository.');
  }
  await installPackages(root);
  // `untouched` lists the files in that folder that nobody has modified since a build wrote them.
  return withPreparedSite({ root, outDir: releases.nextFolder }, problems, async (prepared, untouched) => {
    // The checks fail if the site has no `url`, or if a live post would lose its id because its file was renamed.
    const summary = runPreflightChecks(root, prepared, readManifestFile(releases.link), problems);
    if (!summary) return undefined;
    await writeRelease(releases, prepared.outputs, { cacheDir: prepared.cacheDir, untouched });
    const { nextDue } = prepared.content;
    return { news: summary, due: nextDue ? Date.parse(nextDue) : undefined };
  });
}
