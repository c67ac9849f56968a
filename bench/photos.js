import { cpSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { bytesIn, coldBuild, filesIn, race, ratioRow, requireFiles, row, TENTPOST, timed } from './measure.js';
import { eleventyImg } from './peers.js';
import { commitAll, git, tentpostSite, writeFiles } from './workload.js';

const WIDTHS = [480, 960, 1600];
const PICTURE = /\.(jpe?g|webp)$/;

const encodedIn = ({ output }) => Number(/(\d+) pictures? encoded/.exec(output)?.[1] ?? 0);

/** One album. Decoders ignore what follows a JPEG, and the cache takes each copy for a new photo. */
function album(root, photos, copies) {
  const files = photos.flatMap((photo, index) =>
    Array.from({ length: copies }, (_, copy) => [
      `${index}-${copy}.jpg`,
      Buffer.concat([readFileSync(photo), Buffer.from(`${copy}`)]),
    ]),
  );
  const fill = (folder) =>
    writeFiles(folder, { ...Object.fromEntries(files), 'album.md': '---\ndate: 2024-03-01\nphotos: "*.jpg"\n---\n' });
  return tentpostSite(root, fill, { images: { widths: WIDTHS } });
}

export async function photos({ scratch, rounds, dataDir }) {
  const originals = filesIn(join(dataDir, 'photos'), PICTURE);
  const [root, peer] = [album(join(scratch, 'site'), originals, 1), join(scratch, 'peer')];
  mkdirSync(peer);
  const { Tentpost, peerRun } = await race(rounds, {
    Tentpost: () => coldBuild(root),
    peerRun: eleventyImg(peer, originals, WIDTHS),
  });
  const folders = [join(root, 'dist/media'), join(peer, 'out')];
  for (const folder of folders) requireFiles(folder, PICTURE, originals.length * WIDTHS.length * 2);
  const [ours, theirs] = folders.map((folder) => bytesIn(folder, PICTURE));

  const build = (folder) => timed(folder, [...TENTPOST, 'build']);
  const second = await build(root);
  renameSync(join(root, 'content/posts/0-0.jpg'), join(root, 'content/posts/renamed.jpg'));
  commitAll(root);
  const renamed = await build(root);
  const clone = join(scratch, 'clone');
  git(scratch, 'clone', '-q', root, clone);
  cpSync(join(root, '.tentpost-cache'), join(clone, '.tentpost-cache'), { recursive: true });
  const again = encodedIn(second) + encodedIn(renamed) + encodedIn(await build(clone));

  const many = await coldBuild(album(join(scratch, 'many'), originals, 10));
  const memory = `${many.megabytes.toFixed(0)} MB / ${Tentpost.megabytes.toFixed(0)} MB`;
  return [
    ratioRow(`${originals.length} photos at 3 widths in WebP and JPEG, to eleventy-img`, Tentpost, peerRun, 0.5),
    row('Their bytes, to eleventy-img', ours / theirs, 1.05),
    row('Encodes on a second build, after a rename, and in a clone with the cache', again, 0, { unit: ' ' }),
    row(
      `Peak memory for ${encodedIn(many)} photos, to that for ${encodedIn(Tentpost)}`,
      many.megabytes / Tentpost.megabytes,
      1.5,
      { of: memory },
    ),
  ];
}
