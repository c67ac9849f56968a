import { cpSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import {
  buildRatioRow,
  buildRow,
  listFiles,
  requireFiles,
  runColdBuild,
  runInterleaved,
  runTimed,
  sumFileSizes,
  TENTPOST_COMMAND,
} from './measure.js';
import { setUpEleventyImg } from './peers.js';
import { commitAll, createTentpostSite, runGit, writeFiles } from './workload.js';

const WIDTHS = [480, 960, 1600];
/** Each width is encoded as WebP and as JPEG. */
const FORMAT_COUNT = 2;
const IMAGE_FILE = /\.(jpe?g|webp)$/;

/** Reads from a build's output how many images it encoded. */
const countEncoded = ({ output }) => Number(/(\d+) pictures? encoded/.exec(output)?.[1] ?? 0);

/**
 * Creates a site with one album, which holds `copies` copies of each photo. Each copy has its number appended. Decoders
 * ignore bytes after the end of a JPEG, but the cache sees a new photo.
 */
function createAlbumSite(root, photos, { copies }) {
  const files = photos.flatMap((photo, index) =>
    Array.from({ length: copies }, (_, copy) => [
      `${index}-${copy}.jpg`,
      Buffer.concat([readFileSync(photo), Buffer.from(`${copy}`)]),
    ]),
  );
  const writeContent = (folder) =>
    writeFiles(folder, { ...Object.fromEntries(files), 'album.md': '---\ndate: 2024-03-01\nphotos: "*.jpg"\n---\n' });
  return createTentpostSite(root, writeContent, { images: { widths: WIDTHS } });
}

/** Compares image encoding with eleventy-img. Also checks that no image is encoded twice, and how memory use grows. */
export async function benchmarkPhotos({ scratch, rounds, dataDir }) {
  const originals = listFiles(join(dataDir, 'photos'), IMAGE_FILE);
  const root = createAlbumSite(join(scratch, 'site'), originals, { copies: 1 });
  const peerDir = join(scratch, 'peer');
  mkdirSync(peerDir);
  const { Tentpost, peerRun } = await runInterleaved(rounds, {
    Tentpost: () => runColdBuild(root),
    peerRun: setUpEleventyImg(peerDir, originals, WIDTHS),
  });
  const folders = [join(root, 'dist/media'), join(peerDir, 'out')];
  for (const folder of folders) requireFiles(folder, IMAGE_FILE, originals.length * WIDTHS.length * FORMAT_COUNT);
  const [tentpostBytes, peerBytes] = folders.map((folder) => sumFileSizes(folder, IMAGE_FILE));

  const build = (folder) => runTimed(folder, [...TENTPOST_COMMAND, 'build']);
  const secondBuild = await build(root);
  renameSync(join(root, 'content/posts/0-0.jpg'), join(root, 'content/posts/renamed.jpg'));
  commitAll(root);
  const buildAfterRename = await build(root);
  const clone = join(scratch, 'clone');
  runGit(scratch, 'clone', '-q', root, clone);
  cpSync(join(root, '.tentpost-cache'), join(clone, '.tentpost-cache'), { recursive: true });
  const reencodedCount = countEncoded(secondBuild) + countEncoded(buildAfterRename) + countEncoded(await build(clone));

  const largeAlbumBuild = await runColdBuild(createAlbumSite(join(scratch, 'many'), originals, { copies: 10 }));
  const memory = `${largeAlbumBuild.megabytes.toFixed(0)} MB / ${Tentpost.megabytes.toFixed(0)} MB`;
  return [
    buildRatioRow(`${originals.length} photos at 3 widths in WebP and JPEG, to eleventy-img`, Tentpost, peerRun, {
      target: 0.5,
    }),
    buildRow('Their bytes, to eleventy-img', tentpostBytes / peerBytes, { target: 1.05 }),
    buildRow('Encodes on a second build, after a rename, and in a clone with the cache', reencodedCount, {
      target: 0,
      unit: ' ',
    }),
    buildRow(
      `Peak memory for ${countEncoded(largeAlbumBuild)} photos, to that for ${countEncoded(Tentpost)}`,
      largeAlbumBuild.megabytes / Tentpost.megabytes,
      { target: 1.5, detail: memory },
    ),
  ];
}
