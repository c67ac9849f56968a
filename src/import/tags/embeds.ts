import { isPicture } from '../../media/formats.ts';
import { escapeHtml } from '../../model/escape.ts';
import { renderTfm } from '../../tfm/render.ts';

export type Arguments = Record<string, string | undefined>;

const ARGUMENT = /(?:([\w-]+)\s*=\s*)?(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`|([^\s,]+))/g;

/** Named arguments by their names, and the others by their positions. */
export function argumentsOf(text: string): Arguments {
  const pairs = [...text.matchAll(ARGUMENT)].map(([, name, quoted, ...others], position) => [
    name ?? position,
    quoted?.replaceAll('\\"', '"') ?? others.find((value) => value !== undefined),
  ]);
  return Object.fromEntries(pairs);
}

/** In Liquid and Nunjucks a name without quotes stands for a value that only the old tool knew. */
export function hasVariable(text: string): boolean {
  const unquoted = [...text.matchAll(ARGUMENT)].map((match) => match.at(-1) ?? '');
  const isVariable = (word: string): boolean => /^(?!true$|false$)[a-z_][^/]*$/i.test(word) && !isPicture(word);
  return text.includes('{{') || unquoted.some(isVariable);
}

/** A video or a picture, which all the template languages write in much the same way. */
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

/** As HTML. The caption and the credit are Markdown, and the title is not. */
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

export function codeBlock(code: string, language: string, inHtml: boolean): string {
  const lines = code.replace(/^[ \t]*\n/, '').trimEnd();
  if (inHtml) return `<pre><code class="language-${escapeHtml(language)}">${escapeHtml(lines)}</code></pre>`;
  const longestRun = (lines.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${lines}\n${/\n([ \t]*)$/.exec(code)?.[1] ?? ''}${fence}`;
}
