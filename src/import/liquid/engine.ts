import { type FilterImplOptions, filters, Liquid } from 'liquidjs';
import { renderTfm } from '../../tfm/render.ts';
import { BASE_PATH_MARK, type LiquidSite } from './liquid-site.ts';

// Sets up LiquidJS for the templates of a site that is being imported. Liquid can only read the values that it is
// given: it reaches no file, no network and none of the old site's plugins or scripts.

const MAX_RENDER_MS = 10_000;
/** LiquidJS's measure of memory, roughly in characters and list items. */
const MAX_ALLOCATIONS = 100_000_000;
const FULL_URL = /^([a-z][a-z\d+.-]*:|\/\/)/i;

/** Returns an engine with the filters that Jekyll and Eleventy add to Liquid's own. */
export function createLiquidEngine({ origin }: Pick<LiquidSite, 'origin'>): Liquid {
  const engine = new Liquid({
    // With `templates`, LiquidJS looks for files in that object instead of the file system.
    templates: {},
    ownPropertyOnly: true,
    jekyllWhere: true,
    timezoneOffset: 0,
    locale: 'en-US',
    renderLimit: MAX_RENDER_MS,
    memoryLimit: MAX_ALLOCATIONS,
  });
  // `BASE_PATH_MARK` stands for the folder below which the site was served, and is resolved after rendering.
  const addPrefix = (prefix: string) => (value: unknown) => {
    const path = String(value ?? '');
    return value == null || FULL_URL.test(path) ? path : `${prefix}${BASE_PATH_MARK}${path.replace(/^\/?/, '/')}`;
  };
  const keepValue = (value: unknown): unknown => value;
  const addedFilters: Record<string, FilterImplOptions> = {
    relative_url: addPrefix(''),
    absolute_url: addPrefix(origin),
    absoluteUrl: addPrefix(origin),
    // Eleventy's `url` leaves a relative path alone.
    url: (value) => (String(value).startsWith('/') ? addPrefix('')(value) : value),
    markdownify: (value) => renderMarkdown(String(value ?? '')),
    smartify: keepValue,
    safe: keepValue,
    ...pickFilters({ slug: 'slugify', lower: 'downcase', upper: 'upcase', trim: 'strip', length: 'size' }),
    sort: acceptMapping(filters.sort, Object.entries),
    where: acceptMapping(filters.where, Object.values),
    where_exp: acceptMapping(filters.where_exp, Object.values),
  };
  for (const [name, filter] of Object.entries(addedFilters)) engine.registerFilter(name, filter);
  return engine;
}

export function renderMarkdown(markdown: string): string {
  // `gfm` is GitHub's Markdown, and the form `essay` allows blocks, such as headings and lists.
  return markdown && renderTfm(markdown, { flavor: 'gfm', form: 'essay' }).html;
}

/** Returns LiquidJS's filters under other names, which are those of Nunjucks and Eleventy. */
function pickFilters(names: Record<string, string>): Record<string, FilterImplOptions> {
  return Object.fromEntries(
    Object.entries(names).flatMap(([alias, name]) => (filters[name] ? [[alias, filters[name]]] : [])),
  );
}

/** Makes a filter of lists take a mapping too, as Jekyll's do in `site.tags | sort`. */
function acceptMapping(
  filter: FilterImplOptions | undefined,
  toList: (mapping: object) => unknown[],
): FilterImplOptions {
  const handler = typeof filter === 'function' ? filter : filter?.handler;
  return function (value: unknown, ...args: unknown[]) {
    const isMapping = typeof value === 'object' && value !== null && !Array.isArray(value);
    return handler?.call(this, isMapping ? toList(value) : value, ...args);
  };
}
