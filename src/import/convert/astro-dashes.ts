import { visit } from 'unist-util-visit';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';

/** Matches two hyphens, or a formula or a shortcode's tag, in which they are no dash. */
const DASH = /\$\$[\s\S]*?\$\$|\$[^$\n]+\$|\{\{<[\s\S]*?>\}\}|(?<!-)--(?!-)/g;

/**
 * Returns the body with an em dash for each `--` in its text. That is what remark-smartypants, which Astro used before
 * version 7, made of two hyphens. Tentpost's typography makes an en dash of them.
 */
export function writeEmDashes(document: Pick<OldDocument, 'body' | 'bodyOffset'>): string {
  const { body } = document;
  if (!body.includes('--')) return body;
  const isText = new Uint8Array(body.length);
  visit(parseBody(document), 'text', ({ value, position }, _, parent) => {
    const isBareUrl = parent?.type === 'link' && parent.url.endsWith(value);
    if (!isBareUrl) isText.fill(1, position?.start.offset ?? 0, position?.end.offset ?? 0);
  });
  return body.replace(DASH, (match, offset: number) => (match === '--' && isText[offset] ? '—' : match));
}
