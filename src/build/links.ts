import { isMarkdown } from '../content/files/roles.ts';
import type { InternalLink } from '../content/links/linker.ts';
import type { SiteContent } from '../content/read-site.ts';
import { listCaseOnlyAliases, stripIndexSuffix } from '../model/aliases.ts';
import type { Problems } from '../model/problem.ts';
import { findOutput, type OutputFiles } from './output.ts';

/**
 * Reports an error for each internal link whose page or fragment does not exist, for `tentpost check`. Returns the
 * number of links that were checked.
 */
export function checkLinks(content: SiteContent, outputs: OutputFiles, problems: Problems): number {
  const links = [...content.links, ...content.listAbsoluteLinks()];
  // An alias that differs from its page only in case has no file of its own, so its page is looked up instead.
  const caseOnlyAliases = new Map(
    listCaseOnlyAliases(content.site).map(({ from, to }) => [stripIndexSuffix(from), to]),
  );
  for (const link of links) {
    const target = findOutput(outputs, caseOnlyAliases.get(stripIndexSuffix(link.path)) ?? link.path);
    if (!target) {
      problems.error(link.location, ...describeBrokenLink(link));
    } else if (isMissingFragment(content, target.path, link.fragment)) {
      const cause = `The link ${link.written} is broken: ${target.path} has nothing named #${link.fragment}.`;
      problems.error(link.location, cause, 'Open that page and copy the link beside the heading.');
    }
  }
  return links.length;
}

/**
 * Warns about links to Markdown files that are not published. A build checks only these links, because any other path
 * may be served by something else on the same host.
 */
export function warnAboutBrokenMarkdownLinks({ links }: SiteContent, outputs: OutputFiles, problems: Problems): void {
  for (const link of links) {
    if (isMarkdown(link.path) && !findOutput(outputs, link.path))
      problems.warn(link.location, ...describeBrokenLink(link));
  }
}

/** Returns whether the page is known to have no anchor of this name. A page whose anchors are unknown passes. */
function isMissingFragment(content: SiteContent, pagePath: string, fragment: InternalLink['fragment']): boolean {
  // Browsers scroll to the top of the page for `#top`, even if no element has that id.
  if (!fragment || fragment === 'top') return false;
  const anchors = content.listAnchors(pagePath);
  return anchors !== undefined && !anchors.includes(fragment);
}

function describeBrokenLink({ written, path }: InternalLink): [cause: string, fix: string] {
  return isMarkdown(path)
    ? [`The link ${written} is broken: no such file is published.`, 'Correct the path, or publish that post.']
    : [`The link ${written} is broken: the site has no ${path}.`, 'Correct it, or give the page that moved an alias.'];
}
