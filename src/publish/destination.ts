import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import mime from 'mime';
import { refuseSources } from '../build/build.ts';
import { HTML, type Output, type Outputs } from '../build/output.ts';
import { type WriteOptions, type Written, writeOutputs } from '../build/write.ts';
import { openCache } from '../cache/folder.ts';
import type { Target } from '../config/target.ts';
import type { Manifest } from '../contract/manifest.ts';
import { Fault } from '../model/problem.ts';
import type { Plugins } from '../plugins/plugins.ts';
import { openStorage } from '../storage/open.ts';
import type { Storage } from '../storage/storage.ts';
import { MANIFEST_FILE, manifestIn, parseManifest } from './news.ts';
import { Releases } from './releases.ts';
import { type Upload, uploadSite } from './upload.ts';

type Progress = (task: string, done: number, total: number) => void;

/** The place that a site is deployed to: a local folder, a set of release folders, or a storage back end. */
export interface Destination {
  /** Returns the manifest (the list of posts) of the site that is live now, or undefined before the first deploy. */
  liveManifest(): Promise<Manifest | undefined>;
  deploy(outputs: Outputs): Promise<Written>;
}

export interface DestinationOptions {
  root: string;
  dryRun?: boolean;
  onProgress?: Progress;
}

/**
 * Opens the destination for the config's deploy target. A plugin's `storage:open` hook has the first choice. Without a
 * target the site goes to `dist/`, where `tentpost build` writes it and `tentpost serve` serves it.
 */
export async function destinationOf(
  target: Target | undefined,
  plugins: Plugins,
  options: DestinationOptions,
): Promise<Destination> {
  const { root, dryRun, onProgress } = options;
  const cacheDir = openCache(root);
  const replacement = target && (await plugins.first('storage:open', target));
  if (replacement) return inStorage(replacement, options);
  if (target && 'path' in target) {
    const releases = new Releases(resolve(root, target.path));
    refuseSources(root, releases.link);
    // A folder that already holds other files cannot become a symbolic link, so it is updated file by file.
    if (!releases.isUsable) return inStorage(await openStorage(target, root), options);
    const deploy = (outputs: Outputs): Promise<Written> =>
      releases.exclusively(async () => {
        // The changes to report are those against the live release, not against the old one that gets overwritten.
        const written = await writeOutputs(releases.link, outputs, { dryRun: true, cacheDir });
        if (dryRun) return written;
        await writeRelease(releases, outputs, { cacheDir, onProgress });
        releases.switchOver();
        return written;
      });
    return { liveManifest: async () => manifestIn(releases.link), deploy };
  }
  if (target) return inStorage(await openStorage(target, root), options);
  const dist = join(root, 'dist');
  return {
    liveManifest: async () => manifestIn(dist),
    deploy: (outputs) => writeOutputs(dist, outputs, { dryRun, cacheDir, onProgress }),
  };
}

/** Writes the site into the next release folder, without making that release live. */
export async function writeRelease({ next, link }: Releases, outputs: Outputs, options: WriteOptions): Promise<void> {
  await writeOutputs(next, outputs, { ...options, twin: link }).catch((caught) => {
    if (!(caught instanceof Fault)) throw caught;
    // Someone may have put a conflicting file into this folder while it was live. The folder is three deploys old and
    // belongs to Tentpost, so it is cleared and written again.
    rmSync(next, { recursive: true });
    return writeOutputs(next, outputs, { ...options, twin: link, untouched: undefined });
  });
}

/** Returns a destination that builds the site into a folder in the cache, and uploads the changes from there. */
function inStorage(storage: Storage, { root, dryRun, onProgress }: DestinationOptions): Destination {
  return {
    async liveManifest() {
      const stream = await storage.read([MANIFEST_FILE]);
      return stream && parseManifest(await text(stream));
    },
    async deploy(outputs) {
      const folder = join(openCache(root), 'publish');
      await writeOutputs(folder, outputs, { cacheDir: openCache(root), onProgress });
      const uploads = [...outputs].map(([path, output]) => uploadOf(path, output, folder));
      return uploadSite(storage, uploads, {
        dryRun,
        onProgress: (done, total) => onProgress?.('Uploads', done, total),
      });
    },
  };
}

function uploadOf(path: string, output: Output, folder: string): Upload {
  const type = output.type ?? mime.getType(path) ?? 'application/octet-stream';
  return {
    path,
    file: join(folder, path),
    type: type.startsWith('text/') ? `${type}; charset=utf-8` : type,
    immutable: output.immutable ?? false,
    stage: stageOf(path, output, type),
  };
}

/**
 * Chooses when a file is uploaded, so that no file goes live before the files that it links to. A post's JSON object
 * goes with the pages, because feeds link to both.
 */
function stageOf(path: string, output: Output, type: string): Upload['stage'] {
  if (path === MANIFEST_FILE) return 'manifest';
  if (type === HTML || path.startsWith('objects/')) return 'page';
  return output.immutable || 'copyOf' in output ? 'media' : 'feed';
}
