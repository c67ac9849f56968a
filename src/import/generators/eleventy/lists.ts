import { callValue, isPlainObject, readPath, readProperty, type ScriptObject } from '../../script/values.ts';
import { toText, toTextList } from '../../source/loose-values.ts';
import type { OldList, OldListFeed, OldRedirect } from '../old-lists.ts';
import { joinAddress } from '../url-patterns.ts';
import type { EleventyConfig } from './config.ts';
import { createTemplateScope, renderTemplate } from './expressions.ts';
import type { EleventyTemplate, EleventyTemplates } from './templates.ts';

// Reads the templates of an Eleventy site that are no page of their own: feeds, lists of posts, and the pages that
// pagination made for each tag (https://www.11ty.dev/docs/pagination/).
//
// A list's `members` are the paths of the posts that it showed, its `term` is the tag or category that it was for, and
// its address is its URL path. `callValue` works out a function's result without running the site's code.

export interface EleventyFeed extends OldListFeed {
  /** Returns the id that the feed gave a post, if that can be told. */
  findId(post: EleventyTemplate): string | undefined;
}

/** Captures the name in `collections.posts` or `collections["posts"]`. */
const COLLECTION_NAME = /\bcollections(?:\.([\w-]+)|\[\s*['"]([^'"]+)['"]\s*\])/g;
const LOOP_START = /\{%-?\s*for\s+(\w+)\s+in\b[^%]*%\}/g;
/** Matches the start of a feed's entry: `<entry`, `<item`, or the first `{` after the loop tag in JSON's `items`. */
const ENTRY_START = /<(entry|item)\b|"items"\s*:\s*\[[\s\S]*?%\}\s*(\{%[^%]*%\}\s*)*\{/;
/** Each captures the template of an entry's id. A reader takes the link of an RSS item that has no `guid`. */
const ID_PATTERNS = [
  /<id>([\s\S]*?)<\/id>/,
  /<guid\b[^>]*>([\s\S]*?)<\/guid>/,
  /"id"\s*:\s*"(.*)"/,
  /<link>([\s\S]*?)<\/link>/,
];
/** The keys under which a site's own collection of tags may hold a tag's name. */
const TERM_KEYS = ['name', 'title', 'tag', 'tagName', 'category', 'key', 'label'];

export function detectFeedFormat({ body, path }: EleventyTemplate): OldListFeed['format'] | undefined {
  // An export for WordPress is written as RSS too.
  if (/\.(md|markdown)$/.test(path) || body.includes('wordpress.org/export')) return undefined;
  if (/<rss[\s>]/.test(body)) return 'rss';
  if (/<feed[\s>]/.test(body)) return 'atom';
  return body.includes('jsonfeed.org/version') ? 'json' : undefined;
}

export class EleventyLists {
  readonly #templates: EleventyTemplates;
  readonly #documents: EleventyTemplate[];
  readonly #collections = new Map<string, Set<string> | undefined>();

  /** `documents` are the site's posts and pages. */
  constructor(templates: EleventyTemplates, documents: EleventyTemplate[]) {
    this.#templates = templates;
    this.#documents = documents;
  }

  /** Returns the lists that a template made: one, or one for each tag. Returns none if their addresses are unknown. */
  readLists(template: EleventyTemplate): OldList[] {
    const { pagination } = template.data;
    const members = this.#findMembers(template);
    const size = Number(toText(readProperty(pagination, 'size')) ?? Number.POSITIVE_INFINITY);
    const source = toText(readProperty(pagination, 'data')) ?? '';
    // Pagination with a size of 1 makes a page for each item, such as each tag, instead of dividing one list.
    if (size === 1) return source.startsWith('collections') ? this.#readTermLists(template, source) : [];
    const pageCount = Math.ceil((members?.size ?? this.#documents.length) / Math.max(size, 1));
    const [address, ...laterPages] = Array.from({ length: Math.max(pageCount, 1) }, (_, pageNumber) =>
      this.#templates.findAddress(template, { pagination: { pageNumber } }),
    );
    if (typeof address !== 'string') return [];
    // A title with template syntax in it is dropped.
    const title = toText(template.data.title)?.replace(/.*\{[{%].*/s, '') || undefined;
    return [{ address, title, members, laterPages: laterPages.filter((page) => typeof page === 'string') }];
  }

  readFeeds(template: EleventyTemplate, format: OldListFeed['format']): EleventyFeed[] {
    const findId = (post: EleventyTemplate): string | undefined => this.#renderId(template, post);
    // A feed without an extension, such as `/feed/`, was the file `index.html` there.
    return this.readLists(template).map((list) => ({
      ...list,
      address: list.address.replace(/\/$/, '/index.html'),
      format,
      findId,
    }));
  }

  /** Reads the feeds of `feedPlugin` in @11ty/eleventy-plugin-rss (https://www.11ty.dev/docs/plugins/rss/). */
  readPluginFeeds(config: EleventyConfig): EleventyFeed[] {
    return listFeedPluginOptions(config).map((options) => ({
      address: joinAddress(toText(options.outputPath) ?? '/feed.xml'),
      format: options.type === 'rss' || options.type === 'json' ? options.type : 'atom',
      members: this.#listCollection(toText(readPath(options, 'collection.name')) ?? 'all'),
      findId: (post) =>
        toText(
          callValue(this.#templates.findFilter('htmlBaseUrl'), [
            this.#templates.findAddress(post),
            readPath(options, 'metadata.base'),
          ]),
        ),
    }));
  }

  /** Returns the redirects that a template made for each tag. `target` is the template of where they led. */
  readTermRedirects(template: EleventyTemplate, target: string): OldRedirect[] {
    const alias = toText(readPath(template.data, 'pagination.alias')) ?? 'item';
    return this.readLists(template).flatMap(({ address, term }) => {
      const to = renderTemplate(
        target,
        createTemplateScope({ ...template.data, [alias]: term }, this.#templates.findFilter),
      );
      return term && typeof to === 'string' ? { from: address, to } : [];
    });
  }

  #listCollection(name: string): Set<string> | undefined {
    if (!this.#collections.has(name))
      this.#collections.set(name, this.#templates.listCollection(name, this.#documents));
    return this.#collections.get(name);
  }

  /** Returns the members of the collections that a template names. */
  #findMembers({ data, body }: EleventyTemplate): Set<string> | undefined {
    const text = `${toText(readPath(data, 'pagination.data')) ?? ''} ${body}`;
    const names = new Set(Array.from(text.matchAll(COLLECTION_NAME), ([, name, quoted]) => name ?? quoted ?? ''));
    names.delete('all');
    const members = [...names].flatMap((name) => [...(this.#listCollection(name) ?? [])]);
    return members.length > 0 ? new Set(members) : undefined;
  }

  /** Returns a list for each tag or category, if the template made one. `source` is its `pagination.data`. */
  #readTermLists(template: EleventyTemplate, source: string): OldList[] {
    const alias = toText(readPath(template.data, 'pagination.alias')) ?? 'item';
    if (source !== 'collections' && !/tag|categor|topic/i.test(`${source} ${alias} ${template.path}`)) return [];
    const keys = /categor/i.test(source + alias) && source !== 'collections' ? ['category', 'categories'] : ['tags'];
    const excluded = toTextList(readPath(template.data, 'pagination.filter'));
    const terms = new Set(
      this.#documents
        .filter(({ data }) => !data.draft)
        .flatMap(({ data }) => keys.flatMap((key) => toTextList(data[key]))),
    );
    // Pagination over `collections` also made a page for `all`, and for each collection that the config adds.
    const collectionNames = source === 'collections' ? this.#templates.listAddedCollections() : [];
    return [...new Set([...terms, ...collectionNames])].flatMap((term) => {
      const slug = callValue(this.#templates.findFilter('slugify'), [term]);
      const record = { ...Object.fromEntries(TERM_KEYS.map((key) => [key, term])), slug, pageNumber: 0 };
      // The permalink may expect the tag's name or an object that describes the tag, so both are tried.
      const address = [term, record]
        .map((item) =>
          this.#templates.findAddress(template, { [alias]: item, pagination: { pageNumber: 0, items: [item] } }),
        )
        .find((found): found is string => typeof found === 'string' && !found.includes('undefined'));
      return address && !excluded.includes(term) ? { address, term } : [];
    });
  }

  /** Renders the id in a feed template's entry, with the variables that the template sets before it. */
  #renderId({ body, data }: EleventyTemplate, post: EleventyTemplate): string | undefined {
    const entry = ENTRY_START.exec(body);
    const loop = entry && [...body.slice(0, entry.index + entry[0].length).matchAll(LOOP_START)].at(-1);
    const id = loop && ID_PATTERNS.map((pattern) => pattern.exec(body.slice(loop.index))).find(Boolean);
    if (!loop || !id) return undefined;
    const scope = createTemplateScope(data, this.#templates.findFilter);
    // The text before the id is rendered only for the variables that it adds to `scope`.
    renderTemplate(body.slice(0, loop.index), scope);
    scope.define(loop[1] ?? '', this.#templates.toItem(post));
    renderTemplate(body.slice(loop.index + loop[0].length, loop.index + id.index), scope);
    return toText(renderTemplate(id[1] ?? '', scope))?.replace(/^<!\[CDATA\[(.*)\]\]>$/, '$1');
  }
}

/** Returns the options of each use of the feed plugin, which are known by their keys. */
export function listFeedPluginOptions(config: EleventyConfig): ScriptObject[] {
  const options = config.listArguments(/\.addPlugin$/).map(([, given]) => given);
  return options
    .filter(isPlainObject)
    .filter((given) => 'collection' in given && ('outputPath' in given || 'metadata' in given));
}
