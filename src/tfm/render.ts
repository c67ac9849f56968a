import type { Entities } from '../model/body.ts';
import { escapeHtml } from '../model/escape.ts';
import { compileMarkup } from './compile.ts';
import { defaultHashtagUrl } from './entity-links.ts';
import { fillSlots } from './fill.ts';
import type { ImageSlot, TfmOptions } from './markup.ts';

export interface RenderedTfm {
  html: string;
  text: string;
  entities: Entities;
}

/** Renders a text apart from any site: URLs and pictures stay as written, and headings have ids but no links. */
export function renderTfm(source: string, options: TfmOptions = {}): RenderedTfm {
  const { hashtagUrl = defaultHashtagUrl, ...markupOptions } = options;
  const { parts, text, entities } = compileMarkup(source, markupOptions);
  const html = fillSlots(parts, (slot) => {
    if (slot.slot === 'url') return escapeHtml(slot.url);
    if (slot.slot === 'hashtag') return escapeHtml(hashtagUrl(slot.name));
    return slot.slot === 'image' ? imageTag(slot) : '';
  });
  return { html, text, entities };
}

function imageTag({ src, attributes }: ImageSlot): string {
  const pairs = Object.entries({ src, ...attributes });
  return `<img ${pairs.map(([name, value]) => `${escapeHtml(name)}="${escapeHtml(value)}"`).join(' ')}>`;
}
