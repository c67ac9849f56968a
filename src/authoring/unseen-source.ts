import type { Config } from '../config/schema.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import { visitNodes } from '../tfm/tree.ts';
import { AuthoringError } from './input.ts';
import { parseMarkdown } from './markdown.ts';

// Refuses an app's new text for a file whose Markdown has parts that the app never saw. An app reads the rendered text,
// so what it sends back lacks the author's comments, and has only the output of a shortcode or an embedded note.

const UNSEEN_SYNTAX = [
  { name: 'a comment', pattern: /(?<!\\)\{::comment/, needsWikilinks: false },
  { name: 'a shortcode', pattern: /(?<!\\)\{\{[<%](?!\/\*)/, needsWikilinks: false },
  { name: 'a comment', pattern: /(?<!\\)%%/, needsWikilinks: true },
  { name: 'an embed', pattern: /!\[\[/, needsWikilinks: true },
];

/** Throws a 409 if replacing the body of `fileText`, the whole of a Markdown file, would lose such a part. */
export function assertBodyIsReplaceable(fileText: string, { plugins }: Config): void {
  const hasWikilinks = plugins.some((entry) => [entry].flat()[0] === 'wikilinks');
  const prose = removeCode(splitFrontMatter(fileText).body);
  const found = UNSEEN_SYNTAX.find(
    ({ pattern, needsWikilinks }) => (hasWikilinks || !needsWikilinks) && pattern.test(prose),
  );
  if (!found) return;
  throw new AuthoringError(
    409,
    `The text has ${found.name}, which an edit from an app would lose.`,
    'Change the text in git.',
  );
}

function removeCode(markdown: string): string {
  const characters = markdown.split('');
  visitNodes(parseMarkdown(markdown), ({ type, position }) => {
    if (type === 'code' || type === 'inlineCode') characters.fill(' ', position?.start.offset, position?.end.offset);
  });
  return characters.join('');
}
