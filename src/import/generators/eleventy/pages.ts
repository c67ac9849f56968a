import type { Problems } from '../../../model/problem.ts';
import { MAX_LABEL_WORDS, REPLACED_PAGE_CAUSE, REPLACED_PAGE_FIX } from '../../plan/displaced-pages.ts';
import { readPath, readProperty, UNKNOWN } from '../../script/values.ts';
import { DOCUMENT_EXTENSION } from '../../source/document.ts';
import { toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { OldList, OldRedirect } from '../old-lists.ts';
import { countOwnWords, extractIntroduction, MAX_LIST_WORDS, type OldMenuLink } from '../site-data.ts';
import type { EleventyConfig } from './config.ts';
import { detectFeedFormat, type EleventyFeed, EleventyLists, listFeedPluginOptions } from './lists.ts';
import type { EleventyTemplate, EleventyTemplates } from './templates.ts';

// Tells what each template of an Eleventy site made: a post or page, a feed, a list of posts, or a redirect.
//
// A template's address is its URL path, false if it had no page, or `UNKNOWN` if only running the site's code would
// tell. One with more than `MAX_LIST_WORDS` words of its own counts as a page even if it lists posts.

export interface EleventyPages {
  /** The posts and pages. */
  documents: EleventyTemplate[];
  /** The paths of the other templates, which are not imported as files. */
  replacedPaths: Set<string>;
  /** The text that is imported in place of a template's own, by its path. */
  shortenedBodies: Map<string, string>;
  feeds: EleventyFeed[];
  lists: OldList[];
  redirects: OldRedirect[];
  /** True if a template made a redirect for each item of a list, as for the `alias` of posts. */
  hasRedirectTemplate: boolean;
  hasSearchPage: boolean;
  /** The top level of `eleventyNavigation` (https://www.11ty.dev/docs/plugins/navigation/). */
  navigation: OldMenuLink[];
}

const SEARCH_BOX = /<input\b[^<>]*(type=["']search|id=["']search)|PagefindUI/;
/** Captures the URL to which a `<meta http-equiv="refresh">` redirects. */
const REFRESH_TARGET = /<meta\b[^<>]*http-equiv=["']?refresh[^<>]*?url='?([^"'<>]+)/i;
/** Matches the addresses of files that Tentpost makes itself, or that only served the old theme. */
const THEME_OUTPUT =
  /\/(sitemap[^/]*|robots\.txt|404(\.html)?\/?|[^/]*(search|manifest)[^/]*\.\w+|[^/]+\.(css|js|xsl|webmanifest))$/;

export function sortEleventyTemplates(
  paths: string[],
  {
    files,
    config,
    templates,
    problems,
  }: { files: OldSiteFiles; config: EleventyConfig; templates: EleventyTemplates; problems: Problems },
): EleventyPages {
  const all = paths.flatMap((path) => {
    try {
      return templates.read(path);
    } catch {
      // The file stays a document, and the error is reported when the import reads it.
      return [];
    }
  });
  const isProse = ({ path, data }: EleventyTemplate): boolean => /\.(md|markdown)$/.test(path) && !data.pagination;
  // The likely posts, from which collections are filled, are the Markdown or dated templates without pagination.
  const candidates = all.filter(
    (template) => isProse(template) || (template.data.date !== undefined && !template.data.pagination),
  );
  const reader = new EleventyLists(templates, candidates);
  const pages: EleventyPages = {
    documents: [],
    replacedPaths: new Set(),
    shortenedBodies: new Map(),
    feeds: reader.readPluginFeeds(config),
    lists: [],
    redirects: [],
    hasRedirectTemplate: false,
    hasSearchPage: false,
    navigation: [],
  };
  const menuItems = listFeedPluginOptions(config).map((options) => ({
    item: readPath(options, 'templateData.eleventyNavigation'),
    address: options.outputPath,
  }));
  const warn = (
    { path }: EleventyTemplate,
    cause: string,
    fix = 'If the new site needs what it made, write that as a page.',
  ): void => problems.warn({ file: files.toAbsolutePath(path) }, cause, fix);

  /** Records a template that is no post or page, and returns false for one that is. */
  function replaceTemplate(template: EleventyTemplate, address: unknown): boolean {
    const { path, body, data } = template;
    const format = detectFeedFormat(template);
    if (format && address !== false) {
      const feeds = reader.readFeeds(template, format);
      if (feeds.length === 0)
        warn(template, "This feed's address cannot be told.", 'Add it to `feeds.extra` in the config.');
      pages.feeds.push(...feeds);
      return true;
    }
    if (typeof address === 'string' && THEME_OUTPUT.test(address) && !isProse(template)) return true;
    const target = isProse(template) ? undefined : REFRESH_TARGET.exec(body)?.[1];
    if (target) {
      if (typeof address === 'string' && !target.includes('{')) pages.redirects.push({ from: address, to: target });
      else pages.redirects.push(...reader.readTermRedirects(template, target));
      pages.hasRedirectTemplate ||= target.includes('{');
      return true;
    }
    // An address is a page's if it ends in a slash, in `.html`, or in a name without an extension.
    const isPage = typeof address !== 'string' || /(\/|\.html?|\/[^/.]+)$/.test(address);
    const isSearch =
      typeof address === 'string' &&
      (/\/search\W*$/.test(address) ||
        (SEARCH_BOX.test(body) && address !== '/' && countOwnWords(body) <= MAX_LIST_WORDS && !data.pagination));
    if (isPage && isSearch && !isProse(template)) {
      if (countOwnWords(body) > MAX_LABEL_WORDS) warn(template, REPLACED_PAGE_CAUSE, REPLACED_PAGE_FIX);
      pages.hasSearchPage = true;
      pages.redirects.push({ from: address, to: '/search/' });
      return true;
    }
    const listsPosts = /\bcollections\b/.test(body) && countOwnWords(body) <= MAX_LIST_WORDS && address !== '/';
    if (isPage && address !== false && (data.pagination || (listsPosts && !candidates.includes(template)))) {
      const lists = reader.readLists(template);
      if (lists.length === 0) warn(template, 'This made pages from data by pagination, so it is left out.');
      else if (countOwnWords(body) > MAX_LABEL_WORDS) warn(template, REPLACED_PAGE_CAUSE, REPLACED_PAGE_FIX);
      pages.lists.push(...lists);
      return true;
    }
    // A page without a text may have a layout that lists posts, such as those of the tag that the page names.
    if (
      typeof address === 'string' &&
      address !== '/' &&
      !body.trim() &&
      !data.date &&
      /\bfor\b.*\bcollections\b|=\s*collections\b/.test(templates.readLayoutText(template)) &&
      !/^posts?$/m.test(toTextList(data.tags).join('\n'))
    ) {
      // A key such as `tag` or `category` names the listed term. `tags` holds the page's own tags instead.
      const term = Object.entries(data).find(([key, value]) => /tag(?!s$)|categor/i.test(key) && toText(value))?.[1];
      pages.lists.push({ address, title: toText(data.title), term: toText(term) });
      return true;
    }
    if (address === '/' && /\bcollections\b/.test(body + templates.readLayoutText(template))) {
      const introduction = extractIntroduction(body, path.endsWith('.md'));
      // A front page with much more than an introduction is kept whole.
      const isOnlyList = countOwnWords(body) - countOwnWords(introduction) <= MAX_LIST_WORDS && !body.includes('![');
      if (isOnlyList) pages.shortenedBodies.set(path, introduction);
      return isOnlyList && !introduction;
    }
    const isHtmlTemplate = /\.(njk|liquid)$/.test(path) && (address !== UNKNOWN || candidates.includes(template));
    if (isPage && (DOCUMENT_EXTENSION.test(path) || isHtmlTemplate)) return false;
    if (address !== false) warn(template, 'This is code, so it is left out.');
    return true;
  }

  for (const template of all) {
    const firstPage = { pagination: { pageNumber: 0 } };
    const address = templates.findAddress(template, firstPage);
    if (!template.data.draft)
      menuItems.push({ item: templates.compute(template, 'eleventyNavigation', firstPage), address });
    if (replaceTemplate(template, address)) pages.replacedPaths.add(template.path);
    else pages.documents.push(template);
  }
  const toOrder = (item: unknown): number => Number(toText(readProperty(item, 'order'))) || 0;
  pages.navigation = menuItems
    .toSorted((a, b) => toOrder(a.item) - toOrder(b.item))
    .flatMap(({ item, address }) => {
      const [key, title, url, parent] = ['key', 'title', 'url', 'parent'].map((name) =>
        toText(readProperty(item, name)),
      );
      const [label, href] = [title?.includes('{') ? key : (title ?? key), url ?? toText(address)];
      return key && label && href && !parent && !label.includes('{') ? { label, href } : [];
    });
  return pages;
}
