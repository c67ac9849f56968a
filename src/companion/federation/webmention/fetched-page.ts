import { JobFailure } from '../../core/job-failure.ts';
import { type ScannedHtml, scanHtml } from '../../core/links.ts';

/** Captures the name in `charset=NAME`, as a Content-Type header or a `<meta>` element writes it. */
const CHARSET = /charset=["']?([\w-]+)/i;
const CHARSET_SCAN_BYTES = 1024;

/** A document fetched from another site: the source or the target of a Webmention. */
export interface FetchedPage extends Pick<ScannedHtml, 'title' | 'links'> {
  /** The URL after any redirects. */
  url: string;
  isHtml: boolean;
  text: string;
}

/**
 * Decodes a response and extracts its title and links. Throws a final `JobFailure` if the HTML is nested too deeply.
 */
export async function readFetchedPage(response: Response): Promise<FetchedPage> {
  const { url } = response;
  const type = response.headers.get('content-type') ?? 'text/html';
  const text = decodeBody(Buffer.from(await response.arrayBuffer()), type);
  const isHtml = /^(text\/html|application\/xhtml\+xml)/i.test(type);
  const { title, links, isTooDeep } = scanHtml(isHtml ? text : '', url);
  if (isTooDeep) throw new JobFailure('Its HTML is nested too deeply.', { isFinal: true });
  return { url, isHtml, text, title, links };
}

/**
 * Returns whether a page links to exactly the target URL (Webmention, section 3.2.2). In HTML only an `href` or `src`
 * counts. In JSON or plain text, the URL may be followed by punctuation but must not be part of a longer URL.
 */
export function linksTo(page: FetchedPage, target: string): boolean {
  if (page.isHtml) return page.links.some(({ url }) => url === target);
  // JSON may write a slash as `\/`. Words end at whitespace, quotes and brackets.
  const words = page.text.replaceAll('\\/', '/').split(/[\s"'<>()]+/);
  return words.some(
    (word) => word === target || (word.startsWith(target) && /^[.,;:!?]+$/.test(word.slice(target.length))),
  );
}

/** Decodes a body in the charset that its Content-Type or its first 1024 bytes declare, and otherwise as UTF-8. */
function decodeBody(bytes: Buffer, type: string): string {
  const start = bytes.toString('latin1', 0, CHARSET_SCAN_BYTES);
  const [, charset = 'utf-8'] = CHARSET.exec(type) ?? CHARSET.exec(start) ?? [];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return bytes.toString();
  }
}
