// Writes one imported post or page: its Markdown file, its comments and its media.

import { readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { formatPostFile } from '../../../authoring/post-file.ts';
import { isWebUrl, languageTagSchema } from '../../../config/values.ts';
import { toCommentsPath } from '../../../content/comments/comments-file.ts';
import { isImageFile } from '../../../media/formats.ts';
import { decodePath } from '../../../model/paths.ts';
import { toUtcTimestamp } from '../../../model/post.ts';
import { type Problems, toUserError } from '../../../model/problem.ts';
import type { ExportedBody, ExportedEntry, ExportedTerm } from '../export.ts';
import type { ExportFolder } from '../files/export-folder.ts';
import { convertHtmlToMarkdown } from '../html/to-markdown.ts';
import { type HtmlNode, selectAll } from '../html/tree.ts';
import { MediaSlots } from './media-slots.ts';
import type { MediaStore } from './media-store.ts';
import { createTextFile, writeAtomically } from './new-files.ts';
import type { Placement } from './place-entries.ts';

export interface ExportWriteContext {
  root: string;
  folder: ExportFolder;
  media: MediaStore;
  mapLink(href: string): string | undefined;
  /** The new site's address, if it is known. */
  newSiteUrl?: string;
  siteLang: string;
  problems: Problems;
}

/** `relinked` is a file of an earlier run that now names the media which this run brought. */
export type WriteOutcome = 'post' | 'page' | 'draft' | 'kept' | 'relinked';

/** The largest Markdown file that the build reads. */
const MAX_FILE_BYTES = 2 * 1024 * 1024;
const URL_ATTRIBUTES = ['href', 'src', 'poster', 'data'];

export async function writeEntry(
  body: ExportedBody,
  placement: Placement,
  context: ExportWriteContext,
): Promise<WriteOutcome> {
  const { root, problems } = context;
  const { entry, nodes, comments = [] } = body;
  const { file } = placement;
  const isDraft = placement.isDraft || body.hasPaidParts === true;
  // A slot is a placeholder for a media file's address, which is filled in once the file is stored or has failed to be.
  const slots = new MediaSlots(context.media);
  // `tfm`, Tentpost's own flavor of Markdown, links hashtags. `gfm`, GitHub's, does not.
  const flavor = entry.hasHashtags ? 'tfm' : 'gfm';

  rewriteAddresses(nodes, slots, context);
  const frontMatter = {
    ...buildFrontMatter(entry, { ...placement, isDraft }, slots, context),
    ...(await copyAttachments(entry, placement, context)),
    flavor,
  };
  const template = formatPostFile(frontMatter, convertHtmlToMarkdown(nodes, flavor));
  // All of `public/` is published at once, but a file in `content/` only when a post that uses it is.
  await slots.storeFiles(isDraft || entry.status === 'scheduled' ? 'content' : 'public', file);
  const text = slots.fill(template);

  // An earlier run wrote the file. It is replaced only if it differs in nothing but the addresses of its media.
  if (placement.isImported) {
    const earlierText = readFileSync(join(root, file), 'utf8');
    if (earlierText === text) return 'kept';
    if (!slots.matches(template, earlierText)) {
      if (slots.hasOutdatedAddress(earlierText)) {
        const cause = 'The file has been edited, so it keeps the old addresses of media that are now in the site.';
        problems.warn({ file }, cause, 'Change them yourself, or delete the file and import again.');
      }
      return 'kept';
    }
    await writeAtomically(join(root, file), (partialFile) => writeFileSync(partialFile, text));
    return 'relinked';
  }

  for (const { cause, fix } of body.warnings ?? []) problems.warn({ file }, cause, fix);
  if (selectAll(nodes, 'script').length > 0) {
    problems.warn(
      { file },
      'The text has a script, which is kept and will run for readers.',
      'Remove it unless you trust it.',
    );
  }
  if (!entry.date && entry.kind === 'post' && !isDraft) {
    problems.warn(
      { file },
      'The export has no date for the post, so it has that of the import.',
      'Correct its `date`.',
    );
  }
  // The comments come first, because a later run takes a post whose file exists as done.
  if (comments.length > 0)
    await createTextFile(join(root, toCommentsPath(file)), `${JSON.stringify(comments, null, 2)}\n`);
  const isTooLarge = Buffer.byteLength(text) > MAX_FILE_BYTES;
  if (isTooLarge) {
    problems.warn(
      { file: `${file}.txt` },
      'The post is over the 2 MB that a build reads, so it is not published.',
      'Split it or take out pasted pictures, and remove .txt from its name.',
    );
  }
  if (!(await createTextFile(join(root, isTooLarge ? `${file}.txt` : file), text))) return 'kept';
  return isDraft || isTooLarge ? 'draft' : entry.kind;
}

/** Points links to the old site's pages at the new ones, and puts a slot in place of each address of its media. */
function rewriteAddresses(nodes: HtmlNode[], slots: MediaSlots, { mapLink }: ExportWriteContext): void {
  for (const { tag, attributes } of selectAll(nodes, '*')) {
    // A script that loads pictures lazily keeps the real address here, and at most a placeholder in `src`.
    const lazySource = tag === 'img' && (attributes['data-src'] ?? attributes['data-lazy-src']);
    if (lazySource) attributes.src = lazySource;
    for (const name of URL_ATTRIBUTES) {
      const address = attributes[name]?.trim();
      if (!address) continue;
      const link = name === 'href' ? mapLink(address) : undefined;
      attributes[name] = link ?? slots.reserve(address, tag === 'img' || name === 'poster');
    }
  }
}

function buildFrontMatter(
  entry: ExportedEntry,
  placement: Placement,
  slots: MediaSlots,
  context: ExportWriteContext,
): Record<string, unknown> {
  const { cover, enclosure } = entry;
  const lang = languageTagSchema.safeParse(entry.lang).data;
  const common = {
    id: placement.id,
    title: entry.title,
    summary: entry.summary,
    permalink: placement.address,
    aliases: placement.aliases.length > 0 ? placement.aliases : undefined,
    draft: placement.isDraft || undefined,
    unlisted: entry.status === 'unlisted' || undefined,
    lang: lang === context.siteLang ? undefined : lang,
    cover: cover && { image: slots.reserve(cover.url, true), alt: cover.alt, caption: cover.caption },
  };
  if (entry.kind === 'page') return common;

  const listNames = (terms: ExportedTerm[] = []): string[] | undefined => {
    const names = [...new Set(terms.map(({ name }) => name).filter(Boolean))];
    return names.length > 0 ? names : undefined;
  };
  // A reply to one of the author's own imported posts points at that post's new address.
  const ownParent = entry.replyTo && context.mapLink(entry.replyTo);
  return {
    ...common,
    date: entry.date ?? toUtcTimestamp(Date.now()),
    updated: entry.updated,
    guid: placement.guid,
    author: entry.author || undefined,
    tags: listNames(entry.tags),
    categories: listNames(entry.categories),
    pinned: entry.pinned || undefined,
    featured: entry.featured || undefined,
    series: entry.thread,
    content_warning: entry.contentWarning,
    reply_to: ownParent && context.newSiteUrl ? new URL(`.${ownParent}`, context.newSiteUrl).href : entry.replyTo,
    repost: entry.repost,
    attachments:
      enclosure && isWebUrl(enclosure.url)
        ? [{ file: slots.reserve(enclosure.url, false), type: enclosure.type, size: enclosure.size }]
        : undefined,
  };
}

/** Copies the files of the export that a post shows into its folder, and returns the front matter that names them. */
async function copyAttachments(
  { attachments = [] }: ExportedEntry,
  { file, isImported }: Placement,
  { folder, media, problems }: ExportWriteContext,
): Promise<Record<string, unknown>> {
  const copies: { file: string; alt?: string }[] = [];
  for (const { path, alt } of attachments) {
    const source = folder.findByUrlPath(decodePath(URL.parse(path)?.pathname ?? path));
    if (!source && isWebUrl(path)) {
      copies.push({ file: path, alt });
      continue;
    }
    if (!source) {
      const fix = `Download the export again, or add the file yourself.${alt ? ` Its description was: ${alt}` : ''}`;
      problems.warn({ file }, 'A picture or recording of the post is not in the export.', fix);
      continue;
    }
    // The number keeps two files of one name apart.
    const name = `${copies.length + 1}-${posix.basename(path).replace(/[^\w.-]+/g, '-')}`;
    try {
      if (!isImported) await media.copy(source, posix.join(file, '..', name));
      copies.push({ file: name, alt });
    } catch (error) {
      const { message, fix } = toUserError(error);
      problems.error({ file }, message, fix);
    }
  }
  const pictures = copies.filter((copy) => isImageFile(copy.file) && !isWebUrl(copy.file));
  const others = copies
    .filter((copy) => !pictures.includes(copy))
    .map((copy) => ({ file: copy.file, title: copy.alt }));
  return {
    ...(pictures.length === 1 && { photo: pictures[0]?.file, alt: pictures[0]?.alt }),
    ...(pictures.length > 1 && { photos: pictures }),
    ...(others.length > 0 && { attachments: others }),
  };
}
