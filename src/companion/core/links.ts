import { Parser } from 'htmlparser2';
import { isUrlWithinLimit } from './storage-limits.ts';

// Extracts links from `Link` headers and HTML. The input is untrusted, so parsing must take time linear in its length.

export interface ExtractedLink {
  /** The link resolved to an absolute URL. */
  url: string;
  /** The link as the header or attribute spells it, which may be relative. */
  rawUrl: string;
  /** The link's relations, in lower case. */
  rels: string[];
}

export interface ScannedHtml {
  title: string;
  /** The `href` or `src` of each element that has one, in document order. */
  links: (ExtractedLink & { tag: string; type?: string })[];
  /** True if scanning stopped early because elements were nested too deeply. */
  isTooDeep: boolean;
}

// These patterns match one `<url>; parameters` value and one parameter. An unclosed quoted string matches to the end of
// the header, so that a match never fails late and restarts, which would take quadratic time.
/** Captures the URL, then the parameters up to the next comma outside quotes. */
const LINK_HEADER_VALUE = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"?|[^",<])*)/g;
/** Captures the name, then the value in one of two groups: `; name="quoted"` or `; name=bare`. */
const LINK_HEADER_PARAMETER = /;\s*([^\s;=]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;\s]*)))?/g;

/** The time that HTML parsers take grows steeply with the depth of nesting. */
const MAX_NESTING_DEPTH = 200;
const MAX_LINKS = 20_000;

/** Parses a response's `Link` header (RFC 8288, section 3). */
export function parseLinkHeader({ headers, url }: Response): ExtractedLink[] {
  const matches = [...(headers.get('link') ?? '').matchAll(LINK_HEADER_VALUE)];
  const links = matches.map(([, rawUrl = '', parameters = '']): Omit<ExtractedLink, 'url'> => {
    const relParameter = parameters.matchAll(LINK_HEADER_PARAMETER).find(([, name]) => name?.toLowerCase() === 'rel');
    const [_match, _name, quoted, bare] = relParameter ?? [];
    return { rawUrl, rels: parseRels(quoted ?? bare) };
  });
  return resolveLinks(links, url);
}

/** Extracts a page's title and links. Relative links are resolved against the page's `<base>`, or else `url`. */
export function scanHtml(html: string, url: string): ScannedHtml {
  const links: Omit<ScannedHtml['links'][number], 'url'>[] = [];
  const openTags: string[] = [];
  let base: string | undefined;
  let title = '';
  let isTooDeep = false;
  const parser = new Parser({
    onopentag(tag, { href, src, rel, type }) {
      openTags.push(tag);
      if (openTags.length > MAX_NESTING_DEPTH) isTooDeep = true;
      if (isTooDeep) return parser.pause();
      const rawUrl = href ?? src;
      if (tag === 'base') base ??= href && URL.parse(href, url)?.href;
      else if (rawUrl !== undefined && links.length < MAX_LINKS)
        links.push({ tag, type, rawUrl, rels: parseRels(rel) });
    },
    onclosetag: () => openTags.pop(),
    ontext(text) {
      // A `<title>` inside an SVG names the drawing, not the page.
      if (openTags.at(-1) === 'title' && !openTags.includes('svg')) title += text;
    },
  });
  parser.end(html);
  return { title: title.trim(), links: resolveLinks(links, base || url), isTooDeep };
}

/**
 * Finds the links with a relation: first those in the `Link` header, then the page's `<link>` elements. An `<a>` does
 * not count, because a visitor may have written it in a comment.
 */
export function findLinksByRel(response: Response, html: string, rel: string): ExtractedLink[] {
  const inPage = scanHtml(html, response.url).links.filter(({ tag }) => tag === 'link');
  return [...parseLinkHeader(response), ...inPage].filter(({ rels }) => rels.includes(rel));
}

function parseRels(rel = ''): string[] {
  return rel.toLowerCase().match(/\S+/g) ?? [];
}

/**
 * Makes links absolute, and drops those that are invalid. If the base is overlong, relative links are dropped too,
 * because each of them would hold a copy of it.
 */
function resolveLinks<RawLink extends { rawUrl: string }>(
  links: RawLink[],
  base: string,
): (RawLink & { url: string })[] {
  const usableBase = isUrlWithinLimit(base) ? base : undefined;
  return links.flatMap((link) => {
    const url = URL.parse(link.rawUrl, usableBase)?.href;
    return url ? [{ ...link, url }] : [];
  });
}
