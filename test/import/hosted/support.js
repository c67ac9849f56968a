// Builds small exports and archives for the tests, and imports them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { importExport } from '../../../src/import/hosted/import-export.ts';
import { formatProblem, Problems } from '../../../src/model/problem.ts';
import { createTempFolder, readFiles } from '../../support/folders.js';

/** Imports a path, or a folder made of `{ path: content }`. With `name`, only that file of the folder is imported. */
export async function runExportImport(pathOrFiles, { root = createTempFolder(), name = '', ...options } = {}) {
  const source = typeof pathOrFiles === 'string' ? pathOrFiles : join(createTempFolder(pathOrFiles), name);
  const problems = new Problems();
  const result = await importExport({ source, root, ...options }, problems).catch((error) => problems.record(error));
  const files = readFiles(root);
  const messages = problems.list().map(formatProblem).join('\n');
  /** `everything` is all that the import wrote or said, to search for what must be in neither. */
  const everything = [messages, ...Object.entries(files).flat()].join('\n');
  const read = (end) =>
    readFileSync(
      join(
        root,
        Object.keys(files).find((path) => path.endsWith(end)),
      ),
      'utf8',
    );
  return { ...result, root, files, messages, everything, read };
}

export function formatWxr(items, url = 'https://old.example') {
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss xmlns:wp="https://wordpress.org/export/1.2/"><channel><title>Old blog</title><link>${url}</link>
<wp:author><wp:author_login>ana</wp:author_login><wp:author_email>SECRET@mail.example</wp:author_email>
<wp:author_display_name>Ana</wp:author_display_name></wp:author>
${items.join('\n')}</channel></rss>`;
}

function formatFields(fields, prefix) {
  return Object.entries(fields)
    .map(([name, value]) => `<${prefix}${name}><![CDATA[${value}]]></${prefix}${name}>`)
    .join('');
}

/** Returns a published post whose id is also in its slug. Other keys are fields of the `wp` namespace. */
export function formatItem(id, body, { link = `/post-${id}/`, meta = {}, comments = [], xml = '', ...fields } = {}) {
  const defaults = {
    post_id: id,
    post_name: `post-${id}`,
    post_type: 'post',
    status: 'publish',
    post_date: '2020-01-01 00:30:00',
    post_date_gmt: '2019-12-31 23:30:00',
  };
  return [
    `<item>${formatFields({ title: `Post ${id}`, link, guid: `https://old.example/?p=${id}`, 'dc:creator': 'ana', 'content:encoded': body }, '')}`,
    formatFields({ ...defaults, ...fields }, 'wp:'),
    ...Object.entries(meta).map(
      ([key, value]) => `<wp:postmeta>${formatFields({ key, value }, 'wp:meta_')}</wp:postmeta>`,
    ),
    ...comments.map(
      (comment) => `<wp:comment>${formatFields({ approved: 1, ...comment }, 'wp:comment_')}</wp:comment>`,
    ),
    `${xml}</item>`,
  ].join('');
}

/** Returns a zip of `{ path: content }` (PKWARE's APPNOTE, section 4.3). `declaredSize` makes its headers lie. */
export function createZip(files, declaredSize) {
  const pack = (...fields) =>
    Buffer.concat(
      fields.map(([length, value]) => {
        const bytes = Buffer.alloc(length);
        if (value) bytes.writeUIntLE(value, 0, length);
        return bytes;
      }),
    );
  let entries = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), deflateRawSync(content)];
    const size = declaredSize ?? Buffer.byteLength(content);
    const header = pack(
      [2, 20],
      [2],
      [2, 8],
      [4],
      [4, crc32(content)],
      [4, data.length],
      [4, size],
      [2, name.length],
      [2],
    );
    directory = Buffer.concat([
      directory,
      pack([4, 0x02014b50], [2, 20]),
      header,
      pack([10], [4, entries.length]),
      name,
    ]);
    entries = Buffer.concat([entries, pack([4, 0x04034b50]), header, name, data]);
  }
  const count = Object.keys(files).length;
  return Buffer.concat([
    entries,
    directory,
    pack([4, 0x06054b50], [4], [2, count], [2, count], [4, directory.length], [4, entries.length], [2]),
  ]);
}

/** Returns a tar archive of `{ path: content }`. A content of the form `{ linkTo }` makes a symbolic link. */
export function createTar(files) {
  const blocks = Object.entries(files).flatMap(([path, content]) => {
    const data = Buffer.from(content.linkTo ? '' : content);
    const header = Buffer.alloc(512);
    const fields = {
      0: path,
      100: '0000644',
      124: data.length.toString(8).padStart(11, '0'),
      148: ' '.repeat(8),
      156: content.linkTo ? `2${content.linkTo}` : '0',
      257: 'ustar\u000000',
    };
    for (const [offset, text] of Object.entries(fields)) header.write(text, Number(offset));
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return [header, data, Buffer.alloc((512 - (data.length % 512)) % 512)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
