import { VFile } from 'vfile';
import { parseMarkdown } from '../parse/parse.ts';
import { visitNodes } from '../tree.ts';
import { pairTags, type ShortcodeTag } from './tags.ts';

// Finds out where in the Markdown each tag of a shortcode stands, by parsing the text with a word in place of each tag.

/**
 * `verbatim` is code or an HTML comment, where a tag is not run. `attribute` is the URL or title of a Markdown link or
 * image, or an image's description, where only text can go.
 */
export type TagContext = 'text' | 'verbatim' | 'attribute';

/** Matches the word that stands for a tag, and captures the tag's index. */
const TAG_WORD = /tentposttag(\d+)x/g;
const HTML_COMMENT = /<!--[\s\S]*?(?:-->|$)/g;

export function findTagContexts(source: string, tags: ShortcodeTag[]): Map<ShortcodeTag, TagContext> {
  const masked =
    tags.map((tag, index) => `${source.slice(tags[index - 1]?.end ?? 0, tag.start)}tentposttag${index}x`).join('') +
    source.slice(tags.at(-1)?.end);
  const contexts = new Map<ShortcodeTag, TagContext>(tags.map((tag) => [tag, 'text']));
  const listTagsIn = (text: string): ShortcodeTag[] =>
    [...text.matchAll(TAG_WORD)].flatMap(([, index]) => tags[Number(index)] ?? []);
  const setContext = (texts: (string | null | undefined)[], context: TagContext): void => {
    for (const tag of listTagsIn(texts.join())) contexts.set(tag, context);
  };
  const indentedTags: ShortcodeTag[] = [];

  visitNodes(parseMarkdown(new VFile(masked)), (node) => {
    const offset = node.position?.start.offset ?? 0;
    if (node.type === 'inlineCode') setContext([node.value], 'verbatim');
    else if (node.type === 'html') setContext(node.value.match(HTML_COMMENT) ?? [], 'verbatim');
    else if (node.type === 'image') setContext([node.url, node.title, node.alt], 'attribute');
    else if (node.type === 'imageReference') setContext([node.alt], 'attribute');
    else if (node.type === 'definition' || (node.type === 'link' && node.position && masked[offset] === '[')) {
      setContext([node.url, node.title], 'attribute');
    } else if (node.type === 'code') {
      setContext([node.value, node.lang, node.meta], 'verbatim');
      if (!/^ {0,3}(```|~~~)/.test(masked.slice(offset, offset + 6))) indentedTags.push(...listTagsIn(node.value));
    }
  });

  // Authors indent the shortcodes inside a pair to show the nesting, and do not mean a code block by that.
  const pairs = indentedTags.length > 0 ? [...pairTags(tags.filter((tag) => contexts.get(tag) === 'text'))] : [];
  for (const tag of indentedTags) {
    if (pairs.some(([opening, closing]) => opening.start < tag.start && tag.start < closing.start))
      contexts.set(tag, 'text');
  }
  return contexts;
}
