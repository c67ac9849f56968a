import type { Root } from 'mdast';
import { type Plugin, type Processor, unified } from 'unified';
import { lazily } from './lazy.ts';

const remarkParse = lazily<typeof import('remark-parse')>('remark-parse');
const SYNTAX = ['remark-gfm', 'remark-cjk-friendly/parseOnly', 'remark-cjk-friendly-gfm-strikethrough/parseOnly'].map(
  (name) => lazily<{ default: Plugin }>(name),
);

let reference: Processor<Root> | undefined;

/**
 * Returns the remark plugins for the syntax that Tent Flavored Markdown builds on: GitHub Flavored Markdown, with
 * emphasis that also works beside Chinese, Japanese and Korean punctuation.
 */
export function gfmSyntax(): Plugin[] {
  return SYNTAX.map((load) => load().default);
}

export function commonMarkParser(): Processor<Root> {
  return unified().use(remarkParse().default);
}

/**
 * Returns the shared parser that defines what a text means. The faster parser, satteri, is used only for texts on which
 * it agrees with this one.
 */
export function referenceParser(): Processor<Root> {
  reference ??= commonMarkParser().use(gfmSyntax()).freeze();
  return reference;
}
