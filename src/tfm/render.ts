import type { Entities } from '../model/body.ts';
import { escapeHtml } from '../model/escape.ts';
import { compileMarkup } from './compile.ts';
import { defaultHashtagUrl } from './entities/entity-links.ts';
import type { ImageSlot, TfmOptions } from './markup.ts';
import { fillSlots } from './slots/fill.ts';

/**
 * The result of `renderTfm`.
 *
 * @example
 * import { type RenderedTfm, renderTfm } from 'tentpost/tfm';
 *
 * const rendered: RenderedTfm = renderTfm('Hello #world');
 * rendered.text; // 'Hello #world'
 * rendered.entities.hashtags; // [{ name: 'world', pos: 6, len: 6, indices: [6, 11] }]
 */
export interface RenderedTfm {
  html: string;
  /** The content as plain text, without markup. */
  text: string;
  /** The mentions, hashtags and links, with their positions in `text`. */
  entities: Entities;
}

/**
 * Renders Tent Flavored Markdown to HTML, plain text and entities, independently of any site. URLs and images stay as
 * written, and headings get ids but no anchor links. Raw HTML is not sanitized. Throws if the text exceeds a limit.
 *
 * @example
 * import { renderTfm } from 'tentpost/tfm';
 *
 * const { html, text } = renderTfm('A *bold* _idea_');
 * // html: '<p>A <strong>bold</strong> <em>idea</em></p>'
 * // text: 'A bold idea'
 */
export function renderTfm(source: string, options: TfmOptions = {}): RenderedTfm {
  const { hashtagUrl = defaultHashtagUrl, ...markupOptions } = options;
  const { parts, text, entities } = compileMarkup(source, markupOptions);
  // Compiling leaves slots, which are gaps for what a site would supply. They are filled here with what was written.
  const html = fillSlots(parts, (slot) => {
    if (slot.slot === 'url') return escapeHtml(slot.url);
    if (slot.slot === 'hashtag') return escapeHtml(hashtagUrl(slot.name));
    return slot.slot === 'image' ? renderImageTag(slot) : '';
  });
  return { html, text, entities };
}

function renderImageTag({ src, attributes }: ImageSlot): string {
  const pairs = Object.entries({ src, ...attributes });
  return `<img ${pairs.map(([name, value]) => `${escapeHtml(name)}="${escapeHtml(value)}"`).join(' ')}>`;
}
