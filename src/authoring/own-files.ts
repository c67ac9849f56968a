import { Addresses, hasScheme, splitUrl } from '../content/addresses.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import type { Content } from '../content/site.ts';
import { isPicture } from '../media/formats.ts';
import type { MediaFile } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import { Refusal, type Text } from './input.ts';
import { markdownOf } from './markdown.ts';
import { namesIn, type Reference, referencesIn } from './references.ts';

/** A Markdown file as it is before an edit. */
interface Original {
  file: string;
  text: string;
}

/**
 * Apps are shown a text's files by their URLs under `/media/`. A file is published only while some source names it,
 * so in the text that comes back each must have its name again. `uploads` has the names of new pictures, by `src`.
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

/** Asks for what the build asked for, so no picture is made anew. */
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

/** The owner may have a `media` folder in `public/` too, but its folders are not digests. */
function isMediaUrl(url: string, { site }: Content): boolean {
  const folder = assetUrlOf(site, '/media/');
  return url.startsWith(folder) && /^[\da-f]{16}\//.test(url.slice(folder.length));
}
