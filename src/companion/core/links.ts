import { Parser } from 'htmlparser2';
import { isShortUrl } from './bounds.ts';

// Strangers write what is read here, so the time that it takes must grow no faster than its length.

export interface Link {
  /** Absolute. */
  url: string;
  written: string;
  /** In lower case. */
  rels: string[];
}

export interface Outline {
  title: string;
  /** In the order of the document. */
  links: (Link & { tag: string; type?: string })[];
  /** Reading stopped where the nesting went too deep. */
  isTooDeep: boolean;
}

// A quotation that is never closed runs to the end, so that no match fails late and is tried again further on.
const LINK = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"?|[^",<])*)/g;
const PARAMETER = /;\s*([^\s;=]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;\s]*)))?/g;

/** The time that parsers take grows steeply with nesting. */
const DEEPEST = 200;
const MOST_LINKS = 20_000;

/** Those of an answer's `Link` header (RFC 8288). */
export function headerLinks({ headers, url }: Response): Link[] {
  const found = [...(headers.get('link') ?? '').matchAll(LINK)].map(([, written = '', parameters = '']) => {
    const [, , quoted, bare] = parameters.matchAll(PARAMETER).find(([, name]) => name?.toLowerCase() === 'rel') ?? [];
    return { written, rels: relsIn(quoted ?? bare) };
  });
  return resolved(found, url);
}

export function outlineOf(html: string, url: string): Outline {
  const found: Omit<Outline['links'][number], 'url'>[] = [];
  const open: string[] = [];
  let base: string | undefined;
  let title = '';
  let isTooDeep = false;
  const parser = new Parser({
    onopentag(tag, { href, src, rel, type }) {
      isTooDeep ||= open.push(tag) > DEEPEST;
      if (isTooDeep) return parser.pause();
      const written = href ?? src;
      if (tag === 'base') base ??= href && URL.parse(href, url)?.href;
      else if (written !== undefined && found.length < MOST_LINKS)
        found.push({ tag, type, written, rels: relsIn(rel) });
    },
    onclosetag: () => open.pop(),
    ontext(text) {
      if (open.at(-1) === 'title' && !open.includes('svg')) title += text;
    },
  });
  parser.end(html);
  return { title: title.trim(), links: resolved(found, base || url), isTooDeep };
}

/** The header's links of one relation, and then the page's. An `<a>` does not count, since a visitor may have written it. */
export function declaredLinks(response: Response, html: string, rel: string): Link[] {
  const inPage = outlineOf(html, response.url).links.filter(({ tag }) => tag === 'link');
  return [...headerLinks(response), ...inPage].filter(({ rels }) => rels.includes(rel));
}

function relsIn(rel = ''): string[] {
  return rel.toLowerCase().match(/\S+/g) ?? [];
}

/** Every relative link repeats the base, so with an overlong one only the absolute links count. */
function resolved<Found extends { written: string }>(found: Found[], base: string): (Found & { url: string })[] {
  const usable = isShortUrl(base) ? base : undefined;
  return found.flatMap((link) => {
    const url = URL.parse(link.written, usable)?.href;
    return url ? [{ ...link, url }] : [];
  });
}
