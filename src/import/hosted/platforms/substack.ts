// Reads a Substack export: the metadata in `posts.csv`, and each text in `posts/NUMBER.SLUG.html`. The export's other
// CSV files list subscribers and who opened which mail, and are never opened.

import { posix } from 'node:path';
import { type Options, parse } from 'csv-parse/sync';
import { decodePath } from '../../../model/paths.ts';
import { UserError } from '../../../model/problem.ts';
import type { ExportedEntry, PlatformExport, ReaderContext } from '../export.ts';
import { convertDate } from '../files/dates.ts';
import { EXPORT_AGAIN } from '../files/export-folder.ts';
import { readFlag } from '../files/loose-json.ts';
import { readPlainText } from '../html/tree.ts';
import { findMostFrequent } from './most-frequent.ts';
import { convertSubstackBody } from './substack-embeds.ts';

type PostRow = Record<string, string | undefined>;

/** Without `audience` or `is_published`, nothing would tell a paid post or a draft from a public one. */
const REQUIRED_COLUMNS = ['post_id', 'post_date', 'is_published', 'audience'];
/** Matches the address of a subscribe button, which shows the publication's address. */
const SUBSCRIBE_URL = /https:\/\/[\w.-]+\/(?=subscribe\?)/;
const MEDIA_HOST =
  /^(substackcdn\.com|(cdn|api)\.substack\.com|(substack-post-media|bucketeer-[\w-]+)\.s3\.amazonaws\.com)$/;

export function readSubstackExport([csvPath = '']: string[], context: ReaderContext): PlatformExport {
  const { folder, problems } = context;
  const rows = parsePostRows(folder.readText(csvPath), csvPath);
  const readHtml = ({ post_id }: PostRow): string | undefined => {
    const path = posix.join(csvPath, '..', 'posts', `${post_id}.html`);
    return folder.locate(path) && folder.readText(path);
  };
  // The list of subscribers is named after the publication.
  const name = /email_list\.([\w-]+)\.csv$/.exec(folder.list(/email_list\.[\w-]+\.csv$/)[0] ?? '')?.[1];
  const linkedUrl = findMostFrequent(rows.map((row) => SUBSCRIBE_URL.exec(readHtml(row) ?? '')?.[0]));
  const siteUrl = context.siteUrl ?? linkedUrl ?? (name && `https://${name}.substack.com/`);
  if (!siteUrl) {
    problems.warn(
      {},
      "The export does not name the site's address, so feed readers may show posts again.",
      'Delete the imported posts, and import again with --url https://YOUR-SITE/.',
    );
  }
  const rowsByEntry = new Map(rows.map((row) => [readEntry(row, siteUrl, csvPath), row]));

  return {
    platform: 'Substack',
    site: { url: siteUrl, feedPath: '/feed/' },
    profile: {},
    entries: [...rowsByEntry.keys()],
    *readBodies(isWanted) {
      for (const [entry, row] of rowsByEntry) {
        if (!isWanted(entry)) continue;
        const html = readHtml(row);
        const body = convertSubstackBody(html ?? '', context.includesPrivate);
        if (html === undefined)
          body.warnings.push({
            cause: 'The export has no text for the post.',
            fix: 'Import the whole archive, with its folder of posts.',
          });
        yield { entry, ...body };
      }
    },
    findHostedMedia(url) {
      if (!MEDIA_HOST.test(url.host)) return undefined;
      // A resized picture's address ends in the encoded address of its original.
      const original = URL.parse(decodePath(/\/(https?%3A.*)$/i.exec(url.pathname)?.[1] ?? ''));
      return original && MEDIA_HOST.test(original.host) ? original : url;
    },
  };
}

function parsePostRows(text: string, file: string): PostRow[] {
  // A spreadsheet may have saved the file with another separator, or with lines above the header.
  const table = text.slice(Math.max(text.search(/^.*post_id/im), 0));
  const options: Options = {
    delimiter: /[,;\t|]/.exec(table)?.[0] ?? ',',
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
    trim: true,
  };
  let records: string[][];
  try {
    records = parse(table, options) as string[][];
  } catch (error) {
    // The parser's own message is not shown, because it may quote a private post's title.
    throw new UserError('The file is cut off or damaged: it is not valid CSV.', EXPORT_AGAIN, {
      file,
      line: (error as { lines?: number }).lines,
    });
  }
  const columns = records.shift()?.map((column) => column.toLowerCase()) ?? [];
  const missing = REQUIRED_COLUMNS.find((column) => !columns.includes(column));
  if (missing) throw new UserError(`The file has no column "${missing}".`, EXPORT_AGAIN, { file });
  return records.map((cells) => Object.fromEntries(columns.map((column, index) => [column, cells[index]])));
}

function readEntry(row: PostRow, siteUrl: string | undefined, file: string): ExportedEntry {
  const [id = '', ...slugParts] = (row.post_id ?? '').split('.');
  const slug = slugParts.join('.') || undefined;
  const url = `${siteUrl ?? '/'}p/${slug ?? id}`;
  const date = convertDate(row.post_date);
  if (row.post_date && !date)
    throw new UserError(`The post_date of post ${id}, "${row.post_date}", cannot be read.`, EXPORT_AGAIN, { file });
  return {
    id,
    kind: row.type?.toLowerCase() === 'page' ? 'page' : 'post',
    status: readFlag(row.is_published) ? 'published' : 'draft',
    // The other audiences are `only_paid`, `only_free` and `founding`.
    restriction: row.audience?.toLowerCase() === 'everyone' ? undefined : 'for members or paying readers',
    slug,
    url,
    guid: siteUrl && url,
    date,
    title: decodeReferences(row.title),
    summary: decodeReferences(row.subtitle),
    enclosure: row.podcast_url ? { url: row.podcast_url } : undefined,
  };
}

/** Decodes the character references of a plain text, in which a `<` starts no tag. */
function decodeReferences(text: string | undefined): string | undefined {
  return readPlainText(text?.replaceAll('<', '&lt;'));
}
