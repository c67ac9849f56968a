import { createHash } from 'node:crypto';
import { createReadStream, type ReadStream, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { z } from 'zod';
import { UserError } from '../../model/problem.ts';
import { BACKUP_KIND } from '../../model/stored-data.ts';

// Reads and writes the backup file format, which is JSON Lines: a header, the entries, and a SHA-256 digest of all the
// preceding lines. docs/backup.md describes it.

const MAX_HEADER_BYTES = 4096;

const headerSchema = z.object({
  kind: z.literal(BACKUP_KIND),
  /** The database's format (its schema version). A change to the backup's layout also needs a new format. */
  format: z.int().positive(),
  created: z.string(),
  /** A hash of the companion's public key, which tells one companion's backups from another's. */
  actor: z.string().nullable(),
});
const rowSchema = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));
const entrySchema = z.union([
  z.object({ table: z.string(), row: rowSchema }),
  z.object({ upload: z.string().regex(/^[\w-]+$/), bytes: z.string() }),
]);

export type BackupHeader = Omit<z.infer<typeof headerSchema>, 'kind'>;
export type BackupRow = z.infer<typeof rowSchema>;
/** One line of a backup: a table's row, or one base64 chunk of an upload. */
export type BackupEntry = z.infer<typeof entrySchema>;

/** Yields the lines of a backup file, ending with the digest. */
export async function* serializeBackup(
  header: BackupHeader,
  entries: AsyncIterable<BackupEntry>,
): AsyncGenerator<string> {
  const digest = createHash('sha256');
  function serializeLine(value: object): string {
    // JSON leaves U+2028 and U+2029 unescaped, and some line readers treat them as line breaks.
    const json = JSON.stringify(value).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
    digest.update(`${json}\n`);
    return `${json}\n`;
  }
  yield serializeLine({ kind: BACKUP_KIND, ...header });
  for await (const entry of entries) yield serializeLine(entry);
  yield `${JSON.stringify({ sha256: digest.digest('hex') })}\n`;
}

/** Reads a backup's header. Returns undefined if the file is not a backup. */
export async function readBackupHeader(file: string): Promise<BackupHeader | undefined> {
  if (!statSync(file).isFile()) return undefined;
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(MAX_HEADER_BYTES)).finally(() => handle.close());
  const [first = ''] = buffer.toString('utf8', 0, bytesRead).split('\n');
  return headerSchema.safeParse(tryParseJson(first)).data;
}

/**
 * Yields a backup's entries with their line numbers. The digest comes last, so the file is known to be intact only when
 * iteration ends without a `UserError`.
 */
export async function* readBackupEntries(file: string): AsyncGenerator<BackupEntry & { line: number }> {
  const input = createReadStream(file);
  const digest = createHash('sha256');
  let line = 0;
  let hasEnded = false;
  try {
    for await (const text of readLines(input)) {
      line++;
      if (hasEnded) throw createDamagedBackupError(file, 'it goes on after its ending', line);
      const value = tryParseJson(text);
      if (value?.sha256 !== undefined) {
        if (value.sha256 !== digest.digest('hex'))
          throw createDamagedBackupError(file, 'its digest does not match its lines');
        hasEnded = true;
        continue;
      }
      digest.update(`${text}\n`);
      // The first line is the header, which `readBackupHeader` reads.
      if (line === 1) continue;
      const { data: entry } = entrySchema.safeParse(value);
      if (!entry) throw createDamagedBackupError(file, 'this line is neither a row nor part of an upload', line);
      yield { ...entry, line };
    }
  } finally {
    input.destroy();
  }
  if (!hasEnded) throw createDamagedBackupError(file, 'it is cut short');
}

/** Creates the error for a damaged backup. `reason` must never quote the file, which contains private keys. */
export function createDamagedBackupError(file: string, reason: string, line?: number): UserError {
  const fix = 'Copy it again, or use another backup. Nothing has been restored.';
  return new UserError(`The backup is damaged: ${reason}.`, fix, { file, line });
}

/**
 * Splits a stream into lines. Node's readline buffers about a thousand lines ahead, which uses too much memory for the
 * long lines of an upload.
 */
async function* readLines(input: ReadStream): AsyncGenerator<string> {
  let partialLine = '';
  for await (const chunk of input.setEncoding('utf8')) {
    const [first, ...others]: string[] = chunk.split('\n');
    const lines = [partialLine + first, ...others];
    partialLine = lines.pop() ?? '';
    yield* lines;
  }
  if (partialLine) yield partialLine;
}

function tryParseJson(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
