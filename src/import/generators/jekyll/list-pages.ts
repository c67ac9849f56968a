import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';

// Recognizes the pages of a Jekyll site that list posts, by a loop or by their layout. Tentpost has lists of its own,
// which stay up to date, where a copy of such a page would not.

/** Which posts a page listed: all of them, an index of tags or categories, or those with one value under a key. */
export type PostSelection = { type: 'all' | 'tags' | 'categories' } | { type: 'value'; key: string; value: string };

export interface JekyllListPage {
  selection: PostSelection;
  /** The page's body without its list, or an empty text if no more than a heading and labels is left. */
  text: string;
}

const POST_LIST = /\b(site\.(posts|tags|categories)|paginator\.posts)\b/;
const TEMPLATE_TAG = /\{%[\s\S]*?%\}/g;
const INCLUDE = /\{%-?\s*include(?:_cached)?\s+([^\s%]+)[^%]*%\}/g;
/** Matches `site.tags.cats`, `site.tags["cats"]` or `site.tags[page.tag]`. */
const ONE_TERM = /site\.(tags|categories)(?:\.(?!size\b|first\b)([\p{L}\p{N}_-]+)|\[\s*(["'].*?["']|page\.\w+)\s*\])/gu;
/** Matches a condition such as `post.category == "cats"`, or the same as a `where` filter. */
const CONDITION =
  /(?:\bif\s+(?!page\.|site\.)\w+\.(\w+)\s*(?:==|contains)|where:\s*["'](\w+)["']\s*,)\s*(["'].*?["']|page\.\w+|true)/g;
/** The names of layouts that list posts, in the usual themes and in sites' own. */
const LIST_LAYOUTS: [RegExp, 'all' | 'tags' | 'categories'][] = [
  [/^(posts|archives|blog|home)$/, 'all'],
  [/^tags$/, 'tags'],
  [/^categories$/, 'categories'],
];
/** Matches what is not a page's prose: scripts, styles, comments, headings, links' labels, and tags of any kind. */
const NOT_PROSE =
  /<(script|style|h[1-6]|a|button)\b[\s\S]*?<\/\1>|<!--[\s\S]*?-->|^#.*|<[^<>]*>|\{%[\s\S]*?%\}|\{\{.*?\}\}|&\w+;/gim;
/** Fewer letters than this are a label such as "Posts by tag", and not a text. */
const MIN_PROSE_LETTERS = 20;
const MAX_INCLUDE_DEPTH = 3;

/** Returns which posts a page listed and what else it said, or undefined if it is no list of posts. */
export function findListPage(site: JekyllSite, { document, facts }: JekyllEntry): JekyllListPage | undefined {
  // This joins the Liquid tags of a text and of the files that it includes, leaving out raw and comment blocks.
  const listTags = (text: string, depth = 0): string => {
    const tags =
      text
        .replace(/\{%-?\s*(raw|comment)[\s\S]*?end\1\s*-?%\}/g, '')
        .match(TEMPLATE_TAG)
        ?.join('') ?? '';
    if (depth === MAX_INCLUDE_DEPTH) return tags;
    return tags.replace(INCLUDE, (tag, name: string) => tag + listTags(site.readInclude(name) ?? '', depth + 1));
  };
  const tags = listTags(document.body);
  // A page that lists anything else, such as its data or a collection, has words that no list of posts would show.
  const others = ['data', 'pages', 'collections', ...site.listCollections()];
  // Data about the theme's labels, the authors, the tags or the categories may be used by any list of posts.
  const sources = [...tags.matchAll(/(?:\bin|=)\s+site\.(\w+)(?:\.(\w+))?/g)];
  if (
    sources.some(([, name = '', member = '']) => others.includes(name) && !/^(ui|locale|auth|tag|categor)/.test(member))
  )
    return undefined;

  const hasLoop = POST_LIST.test(tags) && /\{%-?\s*(for|include)/.test(tags);
  const selection = hasLoop ? selectByLoop(tags, facts.data) : selectByLayout(site, facts.data, document.body);
  if (!selection) return undefined;
  const text = removeLoops(document.body).replace(INCLUDE, (tag) =>
    /\{%-?\s*for\b|paginator/.test(listTags(tag)) ? '' : tag,
  );
  return { selection, text: hasProse(text) ? text : '' };
}

/** Returns whether a page has sentences or pictures, and not only a heading, labels and links. */
export function hasProse(text: string): boolean {
  // One Chinese, Japanese or Korean character says about as much as three letters.
  const prose = text.replace(NOT_PROSE, '').replace(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu, 'xxx');
  const letterCount = prose.match(/\p{L}/gu)?.length ?? 0;
  return letterCount >= MIN_PROSE_LETTERS || /\]\(|<img\b/.test(text);
}

/** Tells from a page's Liquid `tags` which posts it listed. `data` is its front matter, the values of `page.…`. */
function selectByLoop(tags: string, data: Record<string, unknown>): PostSelection | undefined {
  const toSelections = (pairs: [key: string | undefined, operand: string | undefined][]): PostSelection[] => {
    const selections = pairs.flatMap(([key, operand = '']): PostSelection[] => {
      const value = operand.startsWith('page.')
        ? toTextList(data[operand.slice('page.'.length).toLowerCase()])[0]
        : operand.replace(/^["']|["']$/g, '');
      return key && value ? [{ type: 'value', key, value }] : [];
    });
    return [...new Map(selections.map((selection) => [JSON.stringify(selection), selection])).values()];
  };
  const terms = toSelections([...tags.matchAll(ONE_TERM)].map(([, key, name, operand]) => [key, name ?? operand]));
  const conditions = toSelections([...tags.matchAll(CONDITION)].map(([, a, b, operand]) => [a ?? b, operand]));
  const [only, ...more] = terms.length > 0 ? terms : conditions;
  // A test of a tag or category that goes on with `and` selects by more than that one value.
  const isCompound = /\.(tags|categor\w+)\s+contains[^%]*\sand\s/.test(tags);
  if (only && more.length === 0 && !isCompound) return only;
  // None of Tentpost's lists stands for several chosen tags or categories.
  if (only?.type === 'value' && /^(tag|categor)/.test(only.key)) return undefined;
  if (/site\.tags/.test(tags)) return { type: 'tags' };
  return { type: /site\.categories/.test(tags) ? 'categories' : 'all' };
}

/** Tells which posts a page without a loop listed, from its layout's Liquid or name and from its front matter. */
function selectByLayout(site: JekyllSite, data: Record<string, unknown>, body: string): PostSelection | undefined {
  const layout = toText(data.layout) ?? '';
  const ownTags = site.readLayout(layout)?.match(TEMPLATE_TAG)?.join('');
  if (ownTags && /site\.(tags|categories)\[\s*page\./.test(ownTags) && !body.trim()) return selectByLoop(ownTags, data);
  const { tag, category } = toRecord(data.pagination);
  const key = /^tag/.test(layout) || tag ? 'tags' : /^categor/.test(layout) || category ? 'categories' : undefined;
  const value = toText(data.taxonomy ?? tag ?? category ?? data.tag ?? data['tag-name'] ?? data.category);
  if (key && value) return { type: 'value', key, value };
  if (ownTags !== undefined && !POST_LIST.test(ownTags) && !site.findTheme()) return undefined;
  const type = LIST_LAYOUTS.find(([pattern]) => pattern.test(layout))?.[1];
  if (type) return { type };
  return ownTags && POST_LIST.test(ownTags) && /archive|list|tag|categor/.test(layout)
    ? selectByLoop(ownTags, data)
    : undefined;
}

/** Removes each outermost loop, and each condition about pagination, with all that is inside it. */
function removeLoops(body: string): string {
  let result = '';
  let start = 0;
  let open: { name: string; depth: number } | undefined;
  for (const { 0: tag, 1: end, 2: name = '', index } of body.matchAll(/\{%-?\s*(end)?(for|if)\b[\s\S]*?%\}/g)) {
    if (!open && !end && (name === 'for' || tag.includes('paginator'))) {
      result += body.slice(start, index);
      open = { name, depth: 1 };
    } else if (open?.name === name) {
      open.depth += end ? -1 : 1;
      if (open.depth > 0) continue;
      open = undefined;
      start = index + tag.length;
    }
  }
  return open ? body : result + body.slice(start);
}
