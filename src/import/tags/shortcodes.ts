import { argumentsOf, embed } from './embeds.ts';
import type { Syntax } from './syntax.ts';

/** Matches a shortcode whose inside is wrapped in a C-style comment, which Hugo and Zola show instead of running. */
const ESCAPED = /(?<escaped>\{[{%][<%]?\/\*[\s\S]{0,2000}?\*\/[>%]?[}%]\})/;
const HIGHLIGHT =
  /\{\{[<%]\s*highlight\s+"?(?<language>[\w#+.-]*)[^}]*\}\}(?<code>[\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/;
const HUGO = /\{\{[<%]\s*(?<name>[\w/.-]+)(?<args>[\s\S]{0,2000}?)\/?[>%]\}\}/;
const ZOLA = /\{\{\s*(?<name>\w+)\((?<args>[\s\S]{0,2000}?)\)\s*\}\}|\{%\s*\w+\([\s\S]{0,2000}?\)\s*%\}/;

function withoutEscapes(text: string): string {
  return text.replace(new RegExp(ESCAPED, 'g'), (tag) => tag.replace('/*', '').replace(/\*\/(?=[>%}]+$)/, ''));
}

/** Converts Hugo's `{{< name args >}}` shortcodes: `ref`, `relref`, `highlight`, images and YouTube videos. */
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

/** Converts Zola's `{{ name(args) }}` shortcodes for images and YouTube videos. */
export const zolaShortcodes: Syntax = {
  pattern: new RegExp([ESCAPED, ZOLA].map(({ source }) => source).join('|'), 'g'),
  unescape: withoutEscapes,
  convert: ({ name = '', args = '' }) => embed(name, argumentsOf(args), false),
};
