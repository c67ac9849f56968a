import { isPicture } from '../../media/formats.ts';
import { escapeHtml } from '../../model/escape.ts';
import { renderTfm } from '../../tfm/render.ts';

// Parses the arguments of Liquid tags and shortcodes, and renders the images, videos and code blocks that they embed.

export type Arguments = Record<string, string | undefined>;

/** Matches one argument: an optional `name=`, then a value in double quotes, single quotes, backticks or none. */
const ARGUMENT = /(?:([\w-]+)\s*=\s*)?(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`|([^\s,]+))/g;

/** Parses a tag's arguments. Named arguments are keyed by their names, and the others by their positions. */
export function argumentsOf(text: string): Arguments {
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
  const unquoted = [...text.matchAll(ARGUMENT)].map((match) => match.at(-1) ?? '');
  const isVariable = (word: string): boolean => /^(?!true$|false$)[a-z_][^/]*$/i.test(word) && !isPicture(word);
  return text.includes('{{') || unquoted.some(isVariable);
}

/**
 * Renders a tag that embeds a YouTube video or an image, which all the template languages write in much the same way.
 * Returns undefined for any other tag. `inHtml` is true if the document is HTML rather than Markdown.
 */
export function embed(name: string, args: Arguments, inHtml: boolean): string | undefined {
  if (/^youtube/i.test(name)) return youtube(args);
  const { src } = args;
  if (!src || src.includes('{{')) return undefined;
  return /fig|im(g|age)|pic|photo/i.test(name) || isPicture(src) ? image(src, args, inHtml) : undefined;
}

function youtube(args: Arguments): string | undefined {
  const id = /(?:^|[/=])([\w-]{11})(?:$|[?&])/.exec(args.id ?? args[0] ?? '')?.[1];
  if (!id) return undefined;
  const start = /^\d+$/.test(args.start ?? '') ? `?start=${args.start}` : '';
  const title = escapeHtml(args.title ?? 'YouTube video');
  return `<iframe src="https://www.youtube-nocookie.com/embed/${id}${start}" title="${title}" width="560" height="315" loading="lazy" allowfullscreen></iframe>`;
}

function image(src: string, args: Arguments, inHtml: boolean): string {
  const { alt = '', link } = args;
  const legend = legendOf(args);
  if (!inHtml && !legend && !link)
    return `![${alt.replace(/[[\]\\]/g, '\\$&')}](${/[\s()]/.test(src) ? `<${src}>` : src})`;
  const img = `<img src="${escapeHtml(src)}" alt="${escapeHtml(alt)}">`;
  const shown = link ? `<a href="${escapeHtml(link)}">${img}</a>` : img;
  return `<figure>${shown}${legend && `<figcaption>${legend}</figcaption>`}</figure>`;
}

/**
 * Returns the HTML of a figure's caption from the arguments of Hugo's `figure` shortcode. `caption` and `attr` (the
 * credit) are Markdown, and `title` is plain text.
 */
function legendOf({ title = '', caption = '', attr = '', attrlink }: Arguments): string {
  const credit = attr && attrlink ? `<a href="${escapeHtml(attrlink)}">${inlineHtml(attr)}</a>` : inlineHtml(attr);
  return [escapeHtml(title), inlineHtml(caption), credit]
    .filter(Boolean)
    .join(' ')
    .replace(/\s*\n\s*/g, ' ');
}

function inlineHtml(markdown: string): string {
  const html = markdown && renderTfm(markdown.replace(/\s+/g, ' ').trim(), { flavor: 'gfm', form: 'status' }).html;
  return html.trim().replace(/^<p>(.*)<\/p>$/s, '$1');
}

/** Renders code as a `<pre>` element, or as a Markdown block whose fence is longer than any backticks in the code. */
export function codeBlock(code: string, language: string, inHtml: boolean): string {
  const lines = code.replace(/^[ \t]*\n/, '').trimEnd();
  if (inHtml) return `<pre><code class="language-${escapeHtml(language)}">${escapeHtml(lines)}</code></pre>`;
  const longestRun = (lines.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${lines}\n${/\n([ \t]*)$/.exec(code)?.[1] ?? ''}${fence}`;
}
