import { escapeHtml } from '../../model/escape.ts';
import { renderEmbed, type TemplateTagArguments } from '../convert/embeds.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import { renderMarkdown } from './engine.ts';

// Converts the includes that the usual Jekyll themes offer for use in posts: those of Minimal Mistakes, Chirpy and
// al-folio. A theme is mostly installed as a gem, so that their files are not in the source.

interface ThemeIncludeCall {
  args: TemplateTagArguments;
  /** The front matter of the page that has the include, with its keys in lower case. */
  page: LooseRecord;
  /** The variable `post` of the loop around the include, if any. */
  post: LooseRecord;
  inHtml: boolean;
}

const CONVERTERS: Record<string, (call: ThemeIncludeCall) => string | undefined> = {
  figure: ({ args, inHtml }) => {
    const src = args.image_path ?? args.path;
    return src && renderEmbed('figure', { alt: args.alt, caption: args.caption, src: toRootPath(src) }, inHtml);
  },
  video: ({ args, inHtml }) => {
    if (args.provider === 'youtube') return renderEmbed('youtube', args, inHtml);
    if (args.provider === 'vimeo' && args.id) return renderFrame(`https://player.vimeo.com/video/${args.id}?dnt=1`);
    return renderPlayer('video', args);
  },
  audio: ({ args }) => renderPlayer('audio', args),
  youtube: ({ args, inHtml }) => renderEmbed('youtube', args, inHtml),
  gallery: ({ args, page }) => {
    const pictures = [page[args.id?.toLowerCase() ?? 'gallery'] ?? []].flat().map((item) => renderCard(toRecord(item)));
    return pictures.length > 0 ? [...pictures, args.caption ?? ''].join('\n\n').trim() : undefined;
  },
  feature_row: ({ args, page }) => {
    const cards = [page[args.id?.toLowerCase() ?? 'feature_row'] ?? []].flat();
    return cards.map((item) => renderCard(toRecord(item))).join('\n\n') || undefined;
  },
  'archive-single': ({ post }) => {
    const { url, title, excerpt, header } = post;
    if (!toText(url)) return undefined;
    const teaser = toText(toRecord(header).teaser);
    const picture = teaser ? `<img src="${escapeHtml(toRootPath(teaser))}" alt="">` : '';
    const summary = typeof excerpt === 'string' ? renderMarkdown(excerpt).trim() : '';
    const link = `<a href="${escapeHtml(String(url))}">${escapeHtml(toText(title) ?? String(url))}</a>`;
    return `<div>${picture}<h3>${link}</h3>${summary}</div>`;
  },
  // This is kramdown's way to ask for a table of contents, which the build reads too.
  toc: ({ inHtml }) => (inHtml ? '' : '* Contents\n{:toc}'),
  // This only sets the variable of its name, which every page is given.
  base_path: () => '',
};

/** Returns the Markdown or HTML for a theme's include, or undefined if the name or the arguments are not a theme's. */
export function convertThemeInclude(file: string, call: ThemeIncludeCall): string | undefined {
  const name = file.replace(/^embed\/|\.(html|liquid)$/g, '');
  return Object.hasOwn(CONVERTERS, name) ? CONVERTERS[name]?.(call) : undefined;
}

/** The themes take a path without a leading slash to be from the site's root. */
function toRootPath(path: string): string {
  // U+FDD0 is the importer's mark for the site's base path, so a path that starts with it is already from the root.
  return /^(\w+:|\/|\uFDD0)/.test(path) ? path : `/${path}`;
}

/** Renders a picture of a gallery or a row of features, with its title, text and link. */
function renderCard({ image_path, url, alt, title, excerpt, btn_label }: LooseRecord): string {
  const [src, link] = [image_path, url].map(toText).map((path) => path && toRootPath(path));
  const caption = [title, excerpt].flatMap((text) => toText(text) ?? []).join(': ');
  const figure = src ? renderEmbed('figure', { src, link, alt: toText(alt), caption }, true) : caption;
  const label = toText(btn_label);
  return link && label ? `${figure}\n\n<p><a href="${escapeHtml(link)}">${escapeHtml(label)}</a></p>` : (figure ?? '');
}

function renderPlayer(element: 'video' | 'audio', args: TemplateTagArguments): string | undefined {
  const src = args.src ?? args.path;
  if (!src) return undefined;
  const isFile = /\.(mp[34]|m4[av]|webm|og[gva]|mov|wav|flac|aac|opus)$/i.test(src);
  const player = isFile ? `<${element} src="${escapeHtml(toRootPath(src))}" controls></${element}>` : renderFrame(src);
  const caption = args.caption ?? args.title;
  return `<figure>${player}${caption ? `<figcaption>${escapeHtml(caption)}</figcaption>` : ''}</figure>`;
}

function renderFrame(src: string): string {
  return `<iframe src="${escapeHtml(src)}" title="Video" width="560" height="315" loading="lazy" allowfullscreen></iframe>`;
}
