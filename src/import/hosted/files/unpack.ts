// Unpacks a zip, tar or gzip file into a temporary folder. An archive that is cut off, that names a path outside itself
// or that would fill the disk is refused. Only plain files are made, never links.

import { createReadStream, createWriteStream, mkdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { UserError } from '../../../model/problem.ts';
import { EXPORT_AGAIN, readFileStart } from './export-folder.ts';

const MAX_FILES = 500_000;
/** Text shrinks to about a tenth when it is compressed, and a decompression bomb to about a thousandth. */
const MAX_EXPANSION = 200;
/** An archive may unpack to this size however small it is. */
const ALWAYS_ALLOWED_BYTES = 50_000_000;
/** A tar header has the word `ustar` at this offset (POSIX, "pax", section "ustar Interchange Format"). */
const TAR_MAGIC_OFFSET = 257;
const TAR_BLOCK_SIZE = 512;

type ArchiveFormat = 'zip' | 'gzip' | 'tar';

export function detectArchiveFormat(file: string): ArchiveFormat | undefined {
  const start = readFileStart(file).toString('latin1');
  if (start.startsWith('PK')) return 'zip';
  if (start.startsWith('\x1f\x8b')) return 'gzip';
  return start.startsWith('ustar', TAR_MAGIC_OFFSET) ? 'tar' : undefined;
}

/** Unpacks an archive into `folder`, which it creates. It may also write a file beside that folder. */
export async function unpackArchive(file: string, format: ArchiveFormat, folder: string): Promise<void> {
  const maxBytes = Math.max(statSync(file).size * MAX_EXPANSION, ALWAYS_ALLOWED_BYTES);
  mkdirSync(folder);
  try {
    await { zip: unpackZip, gzip: unpackGzip, tar: unpackTar }[format](file, folder, maxBytes);
  } catch (error) {
    // An error of the file system, such as a full disk, has `syscall` and is no fault of the archive.
    if (error instanceof UserError || (error instanceof Error && 'syscall' in error)) throw error;
    throw createDamageError();
  }
}

async function unpackZip(file: string, folder: string, maxBytes: number): Promise<void> {
  const { default: yauzl } = await import('yauzl');
  // The names are decoded here, so that an unsafe one gets this module's message.
  const zip: ZipFile = await yauzl.openPromise(file, { autoClose: false, decodeStrings: false });
  try {
    const entries = new Map<string, Entry>();
    const checkEntry = createEntryChecker(maxBytes);
    for await (const entry of zip.eachEntry()) {
      const name = entry.fileNameRaw.toString().replaceAll('\\', '/');
      // yauzl fails if an entry yields more than its declared size, so the sizes can be checked before unpacking.
      checkEntry(name, entry.uncompressedSize);
      if (entry.isEncrypted()) throw new UserError('The archive is encrypted.', 'Unpack it, and import the folder.');
      if (!name.endsWith('/')) entries.set(name, entry);
    }
    for (const [name, entry] of entries) {
      const target = join(folder, name);
      mkdirSync(dirname(target), { recursive: true });
      await pipeline(await zip.openReadStreamPromise(entry), verifyChecksum(entry.crc32), createWriteStream(target));
    }
  } finally {
    zip.close();
  }
}

/** Returns a step of a pipeline that fails if the data's CRC-32 is not `expected`, which yauzl does not check. */
function verifyChecksum(expected: number): (chunks: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  return async function* (chunks) {
    let checksum = 0;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== expected) throw createDamageError();
  };
}

/** Unpacks a compressed tar archive, or a single compressed file such as `export.xml.gz`. */
async function unpackGzip(file: string, folder: string, maxBytes: number): Promise<void> {
  const inflated = `${folder}.inflated`;
  async function* limitSize(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > maxBytes) throw createBombError();
      yield chunk;
    }
  }
  await pipeline(createReadStream(file), createGunzip(), limitSize, createWriteStream(inflated));
  if (detectArchiveFormat(inflated) === 'tar') await unpackTar(inflated, folder, maxBytes);
  else renameSync(inflated, join(folder, basename(file).replace(/\.gz$/i, '')));
}

async function unpackTar(file: string, folder: string, maxBytes: number): Promise<void> {
  const { extractSync, listSync } = await import('tar');
  if (statSync(file).size % TAR_BLOCK_SIZE !== 0) throw createDamageError();
  const checkEntry = createEntryChecker(maxBytes);
  listSync({ file, strict: true, onEntry: ({ path, size }) => checkEntry(path, size) });
  extractSync({ file, cwd: folder, strict: true, preserveOwner: false, filter: (_path, { type }) => type === 'File' });
}

/** Returns a function to call for each entry, which throws if its path is unsafe or the archive has passed a limit. */
function createEntryChecker(maxBytes: number): (name: string, size: number) => void {
  let fileCount = 0;
  let totalBytes = 0;
  return (name, size) => {
    // A path is unsafe if it is absolute, starts with a drive letter, has a `..` segment or holds a zero byte.
    if (/^([/\\]|[a-z]:)|(^|[/\\])\.\.([/\\]|$)|\0/i.test(name)) {
      throw new UserError(
        `The archive has a path that leaves it: ${JSON.stringify(name.slice(0, 100))}.`,
        `No platform writes such a path. ${EXPORT_AGAIN}`,
      );
    }
    totalBytes += size;
    if (totalBytes > maxBytes) throw createBombError();
    if (++fileCount > MAX_FILES) {
      const cause = `The archive has more than ${MAX_FILES.toLocaleString('en')} files.`;
      throw new UserError(cause, 'If you trust it, unpack it yourself and import the folder.');
    }
  };
}

function createBombError(): UserError {
  return new UserError(
    `The archive unpacks to more than ${MAX_EXPANSION} times its size, as a decompression bomb does.`,
    'If you trust it, unpack it yourself and import the folder.',
  );
}

function createDamageError(): UserError {
  return new UserError('The archive is cut off or damaged.', EXPORT_AGAIN);
}
