import { escapeHtml, inLanguage, type Page, type Post, type Site, type Tools } from '../../src/index.ts';

// Lists, below a post or page, the others that link to it. The list fills a slot, which is a place in the theme for a
// plugin's HTML. The build computes slots anew each time, so a page is written again when a link to it comes or goes.

type Linkable = Post | Page;

const HEADINGS = {
  en: 'Linked from',
  ar: 'روابط واردة من',
  de: 'Verlinkt von',
  es: 'Enlazado desde',
  fr: 'Cité dans',
  he: 'מקושר מתוך',
  it: 'Citato in',
  ja: 'リンク元',
  pt: 'Mencionado em',
  ru: 'Ссылки сюда',
  zh: '反向链接',
  'zh-Hant': '反向連結',
};

const backlinksBySite = new WeakMap<Site, Map<string, Set<Linkable>>>();

/** Maps each URL to the listed posts and pages that link to it. Drafts, which a preview includes, are left out. */
function indexBacklinks(site: Site): Map<string, Set<Linkable>> {
  const backlinks = new Map<string, Set<Linkable>>();
  for (const source of [...site.posts, ...site.pages]) {
    if (source.draft || source.unlisted) continue;
    for (const { url } of source.body.entities.links) {
      const target = url.replace(/[?#].*/s, '');
      backlinks.set(target, (backlinks.get(target) ?? new Set()).add(source));
    }
  }
  backlinksBySite.set(site, backlinks);
  return backlinks;
}

/** A post without a title goes by its first words, unless a content warning hides them. */
function nameSource(source: Linkable): string {
  return source.title || ('contentWarning' in source && source.contentWarning) || source.excerpt;
}

export function renderBacklinks(
  { site, post, page }: { site: Site; post?: Post; page?: Page },
  { options, lang, href }: Tools<{ backlinks: boolean | string }>,
): string | undefined {
  const target = post ?? page;
  if (!target || options.backlinks === false) return undefined;
  const backlinks = backlinksBySite.get(site) ?? indexBacklinks(site);
  const sources = [...(backlinks.get(new URL(href(target.path), site.url).href) ?? [])];
  const items = sources
    .filter(({ path }) => path !== target.path)
    .map(
      (source) =>
        `<li><a href="${escapeHtml(href(source.path))}" dir="auto">${escapeHtml(nameSource(source))}</a></li>`,
    );
  if (items.length === 0) return undefined;
  const heading = escapeHtml(options.backlinks === true ? inLanguage(lang, HEADINGS) : options.backlinks);
  return `<nav class="backlinks" aria-label="${heading}"><h2 lang="${lang}">${heading}</h2><ul>${items.join('')}</ul></nav>`;
}
