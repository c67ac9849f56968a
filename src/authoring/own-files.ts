import { Addresses, hasScheme, splitUrl } from '../content/addresses.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import type { Content } from '../content/site.ts';
import { isPicture } from '../media/formats.ts';
import type { MediaFile } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import { Refusal, type Text } from './input.ts';
import { markdownOf } from './markdown.ts';
import { namesIn, type Reference, referencesIn } from './references.ts';

/** A Markdown file before an edit: its path from the site's root, and its whole text. */
interface Original {
  file: string;
  text: string;
}

/**
 * Converts the text that an app sent for an existing post or profile to Markdown, and restores its file names.
 * Apps see a text's files by their published URLs under `/media/`. A file is published only while a source file names
 * it, so each such URL must be turned back into the name that the original text used. `uploads` maps the `src` of each
 * new image to its file name.
 */
export async function editedMarkdown(
  sent: Text,
  original: Original,
  content: Content,
  uploads = new Map<string, string>(),
): Promise<string> {
  const { data, body } = splitFrontMatter(original.text);
  const written = [
    ...referencesIn(body),
    ...namesIn([data.photo, data.photos]).map((url) => ({ url, isShown: true })),
    ...namesIn([data.attachments]).map((url) => ({ url, isShown: false })),
  ];
  const addresses = new Addresses(content.site.url, new Map(), content.files.public);
  const names = new Map(uploads);
  for (const reference of written) {
    const [name, suffix] = splitUrl(reference.url);
    for (const { path } of await publishedAs(reference, original.file, content, addresses)) {
      const url = assetUrlOf(content.site, path);
      names.set(url, name);
      names.set(url + suffix, reference.url);
    }
  }

  const markdown = markdownOf(sent, names);
  const isKnown = (url: string): boolean => written.some((reference) => reference.url === url);
  const stray = referencesIn(markdown).find(({ url }) => isMediaUrl(url, content) && !isKnown(url));
  if (!stray) return markdown;
  const fix = 'Read the post again and edit its HTML, upload the file, or make this change in git.';
  throw new Refusal(409, `${stray.url} cannot be traced to a file that the post names, and might stop working.`, fix);
}

/**
 * Returns the files under `/media/` that a reference in `file` was published as. This makes the same requests as the
 * build did, so the results come from the cache and no image is encoded again.
 */
async function publishedAs(
  { url, isShown }: Reference,
  file: string,
  { site, files }: Content,
  addresses: Addresses,
): Promise<MediaFile[]> {
  const isOurs = isShown && url.startsWith(site.url);
  const [name] = splitUrl(isOurs ? url.slice(site.url.length - 1) : url);
  if (hasScheme(name)) return [];
  const found = files.find(file.slice('content/'.length), addresses.withoutBase(name));
  if (!found) return [];
  if (isShown && isPicture(found.path)) return (await files.image(found, { file }))?.renditions ?? [];
  const published = await files.file(found, { file });
  return published ? [published.file] : [];
}

/**
 * Returns whether a URL points to media that the build published. The owner may have a `public/media/` folder too, so
 * the URL must also have a digest as its subfolder.
 */
function isMediaUrl(url: string, { site }: Content): boolean {
  const folder = assetUrlOf(site, '/media/');
  return url.startsWith(folder) && /^[\da-f]{16}\//.test(url.slice(folder.length));
}
