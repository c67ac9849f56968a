import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import mime from 'mime';
import { assertOutsideSources } from '../build/build.ts';
import { HTML_TYPE, type OutputFile, type OutputFiles } from '../build/output.ts';
import { type FileChanges, type WriteOutputsOptions, writeOutputs } from '../build/write.ts';
import { ensureCacheDir } from '../cache/folder.ts';
import type { DeployTarget } from '../config/deploy-target.ts';
import type { Manifest } from '../contract/manifest.ts';
import { UserError } from '../model/problem.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import { openStorage } from '../storage/open.ts';
import type { Storage } from '../storage/storage.ts';
import { MANIFEST_FILE, parseManifest, readManifestFile } from './publish-summary.ts';
import { ReleaseFolders } from './releases.ts';
import { type SiteUpload, uploadSite } from './upload.ts';

type ProgressCallback = (task: string, done: number, total: number) => void;

/**
 * The place that a site is deployed to: `dist/`, a storage back end such as S3, or release folders. Release folders are
 * three complete copies of the site that take turns, behind a symbolic link that points at the live one.
 */
export interface DeployDestination {
  /** Returns the manifest (the list of posts) of the site that is live now, or undefined before the first deploy. */
  readLiveManifest(): Promise<Manifest | undefined>;
  deploy(outputs: OutputFiles): Promise<FileChanges>;
}

export interface DestinationOptions {
  root: string;
  dryRun?: boolean;
  onProgress?: ProgressCallback;
}

/**
 * Opens the destination for the config's deploy target. A plugin's `storage:open` hook has the first choice. Without a
 * target the site goes to `dist/`, where `tentpost build` writes it and `tentpost serve` serves it.
 */
export async function openDestination(
  target: DeployTarget | undefined,
  plugins: PluginRunner,
  options: DestinationOptions,
): Promise<DeployDestination> {
  const { root, dryRun, onProgress } = options;
  const cacheDir = ensureCacheDir(root);
  const pluginStorage = target && (await plugins.runFirst('storage:open', target));
  if (pluginStorage) return createStorageDestination(pluginStorage, options);
  if (target && 'path' in target) {
    const releases = new ReleaseFolders(resolve(root, target.path));
    assertOutsideSources(root, releases.link);
    // A folder that already holds other files cannot become a symbolic link, so it is updated file by file.
    if (!releases.isUsable) return createStorageDestination(await openStorage(target, root), options);
    const deploy = (outputs: OutputFiles): Promise<FileChanges> =>
      releases.runLocked(async () => {
        // The changes to report are those against the live release, not against the old one that gets overwritten.
        const changes = await writeOutputs(releases.link, outputs, { dryRun: true, cacheDir });
        if (dryRun) return changes;
        await writeRelease(releases, outputs, { cacheDir, onProgress });
        releases.activateNext();
        return changes;
      });
    return { readLiveManifest: async () => readManifestFile(releases.link), deploy };
  }
  if (target) return createStorageDestination(await openStorage(target, root), options);
  const dist = join(root, 'dist');
  return {
    readLiveManifest: async () => readManifestFile(dist),
    deploy: (outputs) => writeOutputs(dist, outputs, { dryRun, cacheDir, onProgress }),
  };
}

/** Writes the site into the next release folder, without making that release live. */
export async function writeRelease(
  { nextFolder, link }: ReleaseFolders,
  outputs: OutputFiles,
  options: WriteOutputsOptions,
): Promise<void> {
  // With `hardLinkDir`, unchanged media files are hard-linked from the live release instead of being copied.
  await writeOutputs(nextFolder, outputs, { ...options, hardLinkDir: link }).catch((error) => {
    if (!(error instanceof UserError)) throw error;
    // Someone may have put a conflicting file into this folder while it was live. The folder is three deploys old and
    // belongs to Tentpost, so it is cleared and written again.
    rmSync(nextFolder, { recursive: true });
    // `untouched` lists the files that were found intact in the folder, which is no longer true of any.
    return writeOutputs(nextFolder, outputs, { ...options, hardLinkDir: link, untouched: undefined });
  });
}

/** Returns a destination that builds the site into a folder in the cache, and uploads the changes from there. */
function createStorageDestination(
  storage: Storage,
  { root, dryRun, onProgress }: DestinationOptions,
): DeployDestination {
  return {
    async readLiveManifest() {
      const stream = await storage.read([MANIFEST_FILE]);
      return stream && parseManifest(await text(stream));
    },
    async deploy(outputs) {
      const folder = join(ensureCacheDir(root), 'publish');
      await writeOutputs(folder, outputs, { cacheDir: ensureCacheDir(root), onProgress });
      const uploads = [...outputs].map(([path, output]) => toUpload(path, output, folder));
      return uploadSite(storage, uploads, {
        dryRun,
        onProgress: (done, total) => onProgress?.('Uploads', done, total),
      });
    },
  };
}

function toUpload(path: string, output: OutputFile, folder: string): SiteUpload {
  const type = output.type ?? mime.getType(path) ?? 'application/octet-stream';
  return {
    path,
    file: join(folder, path),
    type: type.startsWith('text/') ? `${type}; charset=utf-8` : type,
    immutable: output.immutable ?? false,
    yieldsToExistingFile: output.yieldsToExistingFile,
    stage: chooseUploadStage(path, output, type),
  };
}

/**
 * Chooses when a file is uploaded, so that no file goes live before the files that it links to. A post's JSON form,
 * which is in `objects/`, goes with the pages, because feeds link to both.
 */
function chooseUploadStage(path: string, output: OutputFile, type: string): SiteUpload['stage'] {
  if (path === MANIFEST_FILE) return 'manifest';
  if (type === HTML_TYPE || path.startsWith('objects/')) return 'page';
  return output.immutable || 'copyOf' in output ? 'media' : 'feed';
}
