import type { InternalLink } from '../content/linker.ts';
import { isMarkdown } from '../content/roles.ts';
import type { Content } from '../content/site.ts';
import { twinAliasesOf, withoutIndex } from '../model/aliases.ts';
import type { Problems } from '../model/problem.ts';
import { type Outputs, outputAt } from './output.ts';

/**
 * Reports an error for each internal link whose page or fragment does not exist, for `tentpost check`. Returns the
 * number of links that were checked.
 */
export function checkLinks(content: Content, outputs: Outputs, problems: Problems): number {
  const links = [...content.links, ...content.linksByFullUrl()];
  // An alias that differs from its page only in case has no file of its own, so its page is looked up instead.
  const twins = new Map(twinAliasesOf(content.site).map(({ from, to }) => [withoutIndex(from), to]));
  for (const link of links) {
    const target = outputAt(outputs, twins.get(withoutIndex(link.path)) ?? link.path);
    if (!target) {
      problems.error(link.place, ...whyBroken(link));
    } else if (
      link.fragment &&
      // Browsers scroll to the top of the page for `#top`, even if no element has that id.
      link.fragment !== 'top' &&
      content.anchorsAt(target.path)?.includes(link.fragment) === false
    ) {
      const cause = `The link ${link.written} is broken: ${target.path} has nothing named #${link.fragment}.`;
      problems.error(link.place, cause, 'Open that page and copy the link beside the heading.');
    }
  }
  return links.length;
}

/**
 * Warns about links to Markdown files that are not published. A build checks only these links, because any other path
 * may be served by something else on the same host.
 */
export function warnOfMarkdownLinks({ links }: Content, outputs: Outputs, problems: Problems): void {
  for (const link of links) {
    if (isMarkdown(link.path) && !outputAt(outputs, link.path)) problems.warn(link.place, ...whyBroken(link));
  }
}

function whyBroken({ written, path }: InternalLink): [cause: string, fix: string] {
  return isMarkdown(path)
    ? [`The link ${written} is broken: no such file is published.`, 'Correct the path, or publish that post.']
    : [`The link ${written} is broken: the site has no ${path}.`, 'Correct it, or give the page that moved an alias.'];
}
