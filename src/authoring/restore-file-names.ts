import { splitFrontMatter } from '../content/front-matter/split.ts';
import { hasScheme, LinkResolver, splitUrl } from '../content/links/link-resolver.ts';
import type { SiteContent } from '../content/read-site.ts';
import { isImageFile } from '../media/formats.ts';
import type { MediaFile } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import { AuthoringError, type TextInput } from './input.ts';
import { convertToMarkdown } from './markdown.ts';
import { findReferences, listFileNames, type UrlReference } from './references.ts';

/** A Markdown file before an edit: its path from the site's root, and its whole text. */
interface OriginalFile {
  file: string;
  text: string;
}

/**
 * Converts the text that an app sent for an existing post or profile to Markdown, and restores its file names.
 * Apps see a text's files by their published URLs under `/media/`. A file is published only while a source file names
 * it, so each such URL must be turned back into the name that the original text used. `uploads` maps the `src` of each
 * new image to its file name.
 */
export async function convertEditedText(
  input: TextInput,
  original: OriginalFile,
  content: SiteContent,
  uploads = new Map<string, string>(),
): Promise<string> {
  const { data, body } = splitFrontMatter(original.text);
  const originalReferences = [
    ...findReferences(body),
    ...listFileNames([data.photo, data.photos]).map((url) => ({ url, isImage: true })),
    ...listFileNames([data.attachments]).map((url) => ({ url, isImage: false })),
  ];
  const linkResolver = new LinkResolver(content.site.url, new Map(), content.files.public);
  const namesByUrl = new Map(uploads);
  for (const reference of originalReferences) {
    const [name, suffix] = splitUrl(reference.url);
    for (const { path } of await findPublishedFiles(reference, original.file, content, linkResolver)) {
      const url = assetUrlOf(content.site, path);
      namesByUrl.set(url, name);
      namesByUrl.set(url + suffix, reference.url);
    }
  }

  const markdown = convertToMarkdown(input, namesByUrl);
  const isKnown = (url: string): boolean => originalReferences.some((reference) => reference.url === url);
  const untraceable = findReferences(markdown).find(({ url }) => isMediaUrl(url, content) && !isKnown(url));
  if (!untraceable) return markdown;
  const fix = 'Read the post again and edit its HTML, upload the file, or make this change in git.';
  throw new AuthoringError(
    409,
    `${untraceable.url} cannot be traced to a file that the post names, and might stop working.`,
    fix,
  );
}

/**
 * Returns the files under `/media/` that a reference in `file` was published as. This makes the same requests as the
 * build did, so the results come from the cache and no image is encoded again.
 */
async function findPublishedFiles(
  { url, isImage }: UrlReference,
  file: string,
  { site, files }: SiteContent,
  linkResolver: LinkResolver,
): Promise<MediaFile[]> {
  const isSiteUrl = isImage && url.startsWith(site.url);
  // A full URL of this site becomes a path. `site.url` ends in a slash, which the `- 1` keeps as the path's first.
  const [name] = splitUrl(isSiteUrl ? url.slice(site.url.length - 1) : url);
  if (hasScheme(name)) return [];
  // `stripBase` removes the site's base path, such as `/blog`, which an author may have put at the start of a link.
  const sourceFile = files.find(file.slice('content/'.length), linkResolver.stripBase(name));
  if (!sourceFile) return [];
  if (isImage && isImageFile(sourceFile.path))
    return (await files.publishImage(sourceFile, { file }))?.renditions ?? [];
  const published = await files.publishFile(sourceFile, { file });
  return published ? [published.file] : [];
}

/**
 * Returns whether a URL points to media that the build published. The owner may have a `public/media/` folder too, so
 * the URL must also have a digest, 16 hexadecimal digits, as its subfolder.
 */
function isMediaUrl(url: string, { site }: SiteContent): boolean {
  const folder = assetUrlOf(site, '/media/');
  return url.startsWith(folder) && /^[\da-f]{16}\//.test(url.slice(folder.length));
}
