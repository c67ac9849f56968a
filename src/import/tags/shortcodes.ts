import { argumentsOf, embed } from './embeds.ts';
import type { Syntax } from './syntax.ts';

const ESCAPED = /(?<escaped>\{[{%][<%]?\/\*[\s\S]{0,2000}?\*\/[>%]?[}%]\})/;
const HIGHLIGHT =
  /\{\{[<%]\s*highlight\s+"?(?<language>[\w#+.-]*)[^}]*\}\}(?<code>[\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/;
const HUGO = /\{\{[<%]\s*(?<name>[\w/.-]+)(?<args>[\s\S]{0,2000}?)\/?[>%]\}\}/;
const ZOLA = /\{\{\s*(?<name>\w+)\((?<args>[\s\S]{0,2000}?)\)\s*\}\}|\{%\s*\w+\([\s\S]{0,2000}?\)\s*%\}/;

function withoutEscapes(text: string): string {
  return text.replace(new RegExp(ESCAPED, 'g'), (tag) => tag.replace('/*', '').replace(/\*\/(?=[>%}]+$)/, ''));
}

export const hugoShortcodes: Syntax = {
  pattern: new RegExp([ESCAPED, HIGHLIGHT, HUGO].map(({ source }) => source).join('|'), 'g'),
  unescape: withoutEscapes,

  convert({ name = '', args = '' }, { addressOf, document }) {
    const given = argumentsOf(args);
    if (name !== 'ref' && name !== 'relref') return embed(name, given, document.isHtml);
    const [target = '', fragment] = (given.path ?? given[0] ?? '').split('#');
    const address = target && addressOf(target);
    return address !== undefined && fragment ? `${address}#${fragment}` : address;
  },
};

export const zolaShortcodes: Syntax = {
  pattern: new RegExp([ESCAPED, ZOLA].map(({ source }) => source).join('|'), 'g'),
  unescape: withoutEscapes,
  convert: ({ name = '', args = '' }) => embed(name, argumentsOf(args), false),
};
