import { Parser } from 'htmlparser2';
import { isShortUrl } from './bounds.ts';

// Extracts links from `Link` headers and HTML. The input is untrusted, so parsing must take time linear in its length.

export interface Link {
  /** The link resolved to an absolute URL. */
  url: string;
  /** The link as the header or attribute spells it, which may be relative. */
  written: string;
  /** The link's relations, in lower case. */
  rels: string[];
}

export interface Outline {
  title: string;
  /** The `href` or `src` of each element that has one, in document order. */
  links: (Link & { tag: string; type?: string })[];
  /** True if scanning stopped early because elements were nested too deeply. */
  isTooDeep: boolean;
}

// These patterns match one `<url>; parameters` value and one parameter. An unclosed quoted string matches to the end of
// the header, so that a match never fails late and restarts, which would take quadratic time.
const LINK = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"?|[^",<])*)/g;
const PARAMETER = /;\s*([^\s;=]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;\s]*)))?/g;

/** The time that HTML parsers take grows steeply with the depth of nesting. */
const DEEPEST = 200;
const MOST_LINKS = 20_000;

/** Parses a response's `Link` header (RFC 8288, section 3). */
export function headerLinks({ headers, url }: Response): Link[] {
  const matches = [...(headers.get('link') ?? '').matchAll(LINK)];
  const found = matches.map(([, written = '', parameters = '']): Omit<Link, 'url'> => {
    const [, , quoted, bare] = parameters.matchAll(PARAMETER).find(([, name]) => name?.toLowerCase() === 'rel') ?? [];
    return { written, rels: relsIn(quoted ?? bare) };
  });
  return resolved(found, url);
}

/** Extracts a page's title and links. Relative links are resolved against the page's `<base>`, or else `url`. */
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

/**
 * Finds the links with a relation: first those in the `Link` header, then the page's `<link>` elements. An `<a>` does
 * not count, because a visitor may have written it in a comment.
 */
export function declaredLinks(response: Response, html: string, rel: string): Link[] {
  const inPage = outlineOf(html, response.url).links.filter(({ tag }) => tag === 'link');
  return [...headerLinks(response), ...inPage].filter(({ rels }) => rels.includes(rel));
}

function relsIn(rel = ''): string[] {
  return rel.toLowerCase().match(/\S+/g) ?? [];
}

/**
 * Makes links absolute, and drops those that are invalid. If the base is overlong, relative links are dropped too,
 * because each of them would hold a copy of it.
 */
function resolved<Found extends { written: string }>(found: Found[], base: string): (Found & { url: string })[] {
  const usable = isShortUrl(base) ? base : undefined;
  return found.flatMap((link) => {
    const url = URL.parse(link.written, usable)?.href;
    return url ? [{ ...link, url }] : [];
  });
}
