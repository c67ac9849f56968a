import { JobFailure } from '../core/failure.ts';
import { type Outline, outlineOf } from '../core/links.ts';

/** Somebody's document, as it was fetched. */
export interface Page extends Pick<Outline, 'title' | 'links'> {
  /** Where the redirects ended. */
  url: string;
  isHtml: boolean;
  text: string;
}

export async function pageOf(response: Response): Promise<Page> {
  const { url } = response;
  const type = response.headers.get('content-type') ?? 'text/html';
  const text = decoded(Buffer.from(await response.arrayBuffer()), type);
  const isHtml = /^(text\/html|application\/xhtml\+xml)/i.test(type);
  const { title, links, isTooDeep } = outlineOf(isHtml ? text : '', url);
  if (isTooDeep) throw new JobFailure('Its HTML is nested too deeply.', { isFinal: true });
  return { url, isHtml, text, title, links };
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
