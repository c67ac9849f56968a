import type { Root } from 'mdast';
import { type Plugin, type Processor, unified } from 'unified';
import { lazily } from './lazy.ts';

const remarkParse = lazily<typeof import('remark-parse')>('remark-parse');
const SYNTAX = ['remark-gfm', 'remark-cjk-friendly/parseOnly', 'remark-cjk-friendly-gfm-strikethrough/parseOnly'].map(
  (name) => lazily<{ default: Plugin }>(name),
);

let reference: Processor<Root> | undefined;

/** The plugins that make remark-parse read what TFM builds on. */
export function gfmSyntax(): Plugin[] {
  return SYNTAX.map((load) => load().default);
}

export function commonMarkParser(): Processor<Root> {
  return unified().use(remarkParse().default);
}

/** The parser that says what a text means. Any other must agree with it. */
export function referenceParser(): Processor<Root> {
  reference ??= commonMarkParser().use(gfmSyntax()).freeze();
  return reference;
}
