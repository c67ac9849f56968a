import { isImageFile } from '../../media/formats.ts';
import { escapeHtml } from '../../model/escape.ts';
import { renderTfm } from '../../tfm/render.ts';

// Parses the arguments of Liquid tags and shortcodes, and renders the images, videos and code blocks that they embed.

export type TemplateTagArguments = Record<string, string | undefined>;

/** Matches one argument: an optional `name=`, then a value in double quotes, single quotes, backticks or none. */
const ARGUMENT = /(?:([\w-]+)\s*=\s*)?(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`|([^\s,]+))/g;
/** Matches the 11-character id of a YouTube video, alone or in a URL. */
const YOUTUBE_ID = /(?:^|[/=])([\w-]{11})(?:$|[?&])/;
/** Matches the name of a tag that probably shows an image, such as `figure`, `img`, `picture` or `photo`. */
const IMAGE_TAG_NAME = /fig|im(g|age)|pic|photo/i;
const MIN_FENCE_LENGTH = 3;

/** Parses a tag's arguments. Named arguments are keyed by their names, and the others by their positions. */
export function parseTagArguments(text: string): TemplateTagArguments {
  const pairs = [...text.matchAll(ARGUMENT)].map(([, name, quoted, ...others], position) => [
    name ?? position,
    quoted?.replaceAll('\\"', '"') ?? others.find((value) => value !== undefined),
  ]);
  return Object.fromEntries(pairs);
}

/**
 * Returns whether Liquid or Nunjucks arguments use a variable, which is a name without quotes. Only the old generator
 * knew its value.
 */
export function hasVariable(text: string): boolean {
  // The last group of `ARGUMENT` is the value without quotes.
  const unquoted = [...text.matchAll(ARGUMENT)].map((match) => match.at(-1) ?? '');
  // A variable starts with a letter or an underscore, and is not a boolean, a path or an image's name.
  const isVariable = (word: string): boolean => /^(?!true$|false$)[a-z_][^/]*$/i.test(word) && !isImageFile(word);
  return text.includes('{{') || unquoted.some(isVariable);
}

/**
 * Renders a tag that embeds a YouTube video or an image, which all the template languages write in much the same way.
 * Returns undefined for any other tag. `inHtml` is true if the document is HTML rather than Markdown.
 */
export function renderEmbed(name: string, args: TemplateTagArguments, inHtml: boolean): string | undefined {
  if (/^youtube/i.test(name)) return renderYouTube(args);
  if (/^vimeo/i.test(name)) return renderVimeo(args);
  const { src } = args;
  if (!src || src.includes('{{')) return undefined;
  return IMAGE_TAG_NAME.test(name) || isImageFile(src) ? renderImage(src, args, inHtml) : undefined;
}

function renderYouTube(args: TemplateTagArguments): string | undefined {
  const id = YOUTUBE_ID.exec(args.id ?? args[0] ?? '')?.[1];
  if (!id) return undefined;
  const start = /^\d+$/.test(args.start ?? '') ? `?start=${args.start}` : '';
  const title = escapeHtml(args.title ?? 'YouTube video');
  return `<iframe src="https://www.youtube-nocookie.com/embed/${id}${start}" title="${title}" width="560" height="315" loading="lazy" allowfullscreen></iframe>`;
}

function renderVimeo(args: TemplateTagArguments): string | undefined {
  const id = /(?:^|vimeo\.com\/(?:video\/)?)(\d+)\/?$/.exec(args.id ?? args[0] ?? '')?.[1];
  const title = escapeHtml(args.title ?? 'Vimeo video');
  return (
    id &&
    `<iframe src="https://player.vimeo.com/video/${id}?dnt=1" title="${title}" width="560" height="315" loading="lazy" allowfullscreen></iframe>`
  );
}

function renderImage(src: string, args: TemplateTagArguments, inHtml: boolean): string {
  const { alt = '', link } = args;
  const figcaption = renderCaption(args);
  const width = /^\d+(px|%)?$/.test(args.width ?? '') ? ` width="${args.width?.replace('px', '')}"` : '';
  if (!inHtml && !figcaption && !link && !width) {
    const escapedAlt = alt.replace(/[[\]\\]/g, '\\$&');
    const destination = /[\s()]/.test(src) ? `<${src}>` : src;
    return `![${escapedAlt}](${destination})`;
  }
  const img = `<img src="${escapeHtml(src)}" alt="${escapeHtml(alt)}"${width}>`;
  const linkedImage = link ? `<a href="${escapeHtml(link)}">${img}</a>` : img;
  return `<figure>${linkedImage}${figcaption && `<figcaption>${figcaption}</figcaption>`}</figure>`;
}

/**
 * Returns the HTML of a figure's caption from the arguments of Hugo's `figure` shortcode. `caption` and `attr` (the
 * credit) are Markdown, and `title` is plain text.
 */
function renderCaption({ title = '', caption = '', attr = '', attrlink }: TemplateTagArguments): string {
  const credit =
    attr && attrlink
      ? `<a href="${escapeHtml(attrlink)}">${renderInlineMarkdown(attr)}</a>`
      : renderInlineMarkdown(attr);
  return [escapeHtml(title), renderInlineMarkdown(caption), credit]
    .filter(Boolean)
    .join(' ')
    .replace(/\s*\n\s*/g, ' ');
}

export function renderInlineMarkdown(markdown: string): string {
  // `gfm` is GitHub's Markdown, and the form `status` allows inline markup only.
  const html = markdown && renderTfm(markdown.replace(/\s+/g, ' ').trim(), { flavor: 'gfm', form: 'status' }).html;
  return html.trim().replace(/^<p>(.*)<\/p>$/s, '$1');
}

/** Renders code as a `<pre>` element, or as a Markdown block whose fence is longer than any backticks in the code. */
export function renderCodeBlock(code: string, language: string, inHtml: boolean): string {
  const lines = code.replace(/^[ \t]*\n/, '').trimEnd();
  if (inHtml) return `<pre><code class="language-${escapeHtml(language)}">${escapeHtml(lines)}</code></pre>`;
  const longestRun = (lines.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
  const fence = '`'.repeat(Math.max(longestRun + 1, MIN_FENCE_LENGTH));
  // The closing fence is indented as the closing tag was, so that a block inside a list item stays in it.
  const closingIndent = /\n([ \t]*)$/.exec(code)?.[1] ?? '';
  return `${fence}${language}\n${lines}\n${closingIndent}${fence}`;
}
