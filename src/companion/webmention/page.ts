import { Parser } from 'htmlparser2';
import { JobFailure } from '../core/failure.ts';

export interface Link {
  tag: string;
  /** Absolute. */
  url: string;
  rels: string[];
}

/** Somebody's document, as it was fetched. */
export interface Page {
  /** Where the redirects ended. */
  url: string;
  isHtml: boolean;
  text: string;
  title: string;
  /** In the order of the document. */
  links: Link[];
}

/** The time that parsers take grows steeply with nesting. */
const DEEPEST = 200;

export async function pageOf(response: Response): Promise<Page> {
  const { url } = response;
  const type = response.headers.get('content-type') ?? 'text/html';
  const text = decoded(Buffer.from(await response.arrayBuffer()), type);
  const isHtml = /^(text\/html|application\/xhtml\+xml)/i.test(type);
  return { url, isHtml, text, ...(isHtml ? outlineOf(text, url) : { title: '', links: [] }) };
}

export function outlineOf(html: string, url: string): Pick<Page, 'title' | 'links'> {
  const written: Link[] = [];
  const open: string[] = [];
  let base: string | undefined;
  let title = '';
  const parser = new Parser({
    onopentag(tag, { href, src, rel = '' }) {
      if (open.push(tag) > DEEPEST) throw new JobFailure('Its HTML is nested too deeply.', { isFinal: true });
      const address = href ?? src;
      if (tag === 'base') base ??= href && URL.parse(href, url)?.href;
      else if (address !== undefined) written.push({ tag, url: address, rels: rel.toLowerCase().split(/\s+/) });
    },
    onclosetag: () => open.pop(),
    ontext(text) {
      if (open.at(-1) === 'title' && !open.includes('svg')) title += text;
    },
  });
  parser.end(html);
  const links = written.flatMap((link) => {
    const absolute = URL.parse(link.url, base ?? url);
    return absolute ? [{ ...link, url: absolute.href }] : [];
  });
  return { title: title.trim(), links };
}

/** Only the very URL counts: not a longer one, and in HTML not one in the text or in a comment. */
export function linksTo(page: Page, target: string): boolean {
  if (page.isHtml) return page.links.some(({ url }) => url === target);
  const words = page.text.replaceAll('\\/', '/').split(/[\s"'<>()]+/);
  return words.some(
    (word) => word === target || (word.startsWith(target) && /^[.,;:!?]+$/.test(word.slice(target.length))),
  );
}

function decoded(bytes: Buffer, type: string): string {
  const CHARSET = /charset=["']?([\w-]+)/i;
  const [, charset = 'utf-8'] = CHARSET.exec(type) ?? CHARSET.exec(bytes.toString('latin1', 0, 1024)) ?? [];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return bytes.toString();
  }
}
