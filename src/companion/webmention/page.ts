import { JobFailure } from '../core/failure.ts';
import { type Outline, outlineOf } from '../core/links.ts';

/** A document fetched from another site: the source or the target of a Webmention. */
export interface Page extends Pick<Outline, 'title' | 'links'> {
  /** The URL after any redirects. */
  url: string;
  isHtml: boolean;
  text: string;
}

/**
 * Decodes a response and extracts its title and links. Throws a final `JobFailure` if the HTML is nested too deeply.
 */
export async function pageOf(response: Response): Promise<Page> {
  const { url } = response;
  const type = response.headers.get('content-type') ?? 'text/html';
  const text = decoded(Buffer.from(await response.arrayBuffer()), type);
  const isHtml = /^(text\/html|application\/xhtml\+xml)/i.test(type);
  const { title, links, isTooDeep } = outlineOf(isHtml ? text : '', url);
  if (isTooDeep) throw new JobFailure('Its HTML is nested too deeply.', { isFinal: true });
  return { url, isHtml, text, title, links };
}

/**
 * Returns whether a page links to exactly the target URL (Webmention, section 3.2.2). In HTML only an `href` or `src`
 * counts. In JSON or plain text, the URL may be followed by punctuation but must not be part of a longer URL.
 */
export function linksTo(page: Page, target: string): boolean {
  if (page.isHtml) return page.links.some(({ url }) => url === target);
  const words = page.text.replaceAll('\\/', '/').split(/[\s"'<>()]+/);
  return words.some(
    (word) => word === target || (word.startsWith(target) && /^[.,;:!?]+$/.test(word.slice(target.length))),
  );
}

/** Decodes a body in the charset that its Content-Type or its first 1024 bytes declare, and otherwise as UTF-8. */
function decoded(bytes: Buffer, type: string): string {
  const CHARSET = /charset=["']?([\w-]+)/i;
  const [, charset = 'utf-8'] = CHARSET.exec(type) ?? CHARSET.exec(bytes.toString('latin1', 0, 1024)) ?? [];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return bytes.toString();
  }
}
