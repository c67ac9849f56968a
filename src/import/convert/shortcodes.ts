import { parseTagArguments, renderEmbed } from './embeds.ts';
import type { TemplateSyntax } from './template-syntax.ts';

/** Matches a shortcode whose inside is wrapped in a C-style comment, which Hugo and Zola show instead of running. */
const ESCAPED = /(?<escaped>\{[{%][<%]?\/\*[\s\S]{0,2000}?\*\/[>%]?[}%]\})/;
const HIGHLIGHT =
  /\{\{[<%]\s*highlight\s+"?(?<language>[\w#+.-]*)[^}]*\}\}(?<code>[\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/;
const HUGO_SHORTCODE = /\{\{[<%]\s*(?<name>[\w/.-]+)(?<args>[\s\S]{0,2000}?)\/?[>%]\}\}/;
const ZOLA_SHORTCODE = /\{\{\s*(?<name>\w+)\((?<args>[\s\S]{0,2000}?)\)\s*\}\}|\{%\s*\w+\([\s\S]{0,2000}?\)\s*%\}/;

function unescapeShortcodes(text: string): string {
  return text.replace(new RegExp(ESCAPED, 'g'), (tag) => tag.replace('/*', '').replace(/\*\/(?=[>%}]+$)/, ''));
}

/** Converts Hugo's `{{< name args >}}` shortcodes: `ref`, `relref`, `highlight`, images and YouTube videos. */
export const hugoShortcodes: TemplateSyntax = {
  pattern: new RegExp([ESCAPED, HIGHLIGHT, HUGO_SHORTCODE].map(({ source }) => source).join('|'), 'g'),
  unescape: unescapeShortcodes,

  convert({ name = '', args = '' }, { findAddress, document }) {
    const parsedArgs = parseTagArguments(args);
    if (name !== 'ref' && name !== 'relref') return renderEmbed(name, parsedArgs, document.isHtml);
    const [target = '', fragment] = (parsedArgs.path ?? parsedArgs[0] ?? '').split('#');
    const address = target && findAddress(target);
    return address !== undefined && fragment ? `${address}#${fragment}` : address;
  },
};

/** Converts Zola's `{{ name(args) }}` shortcodes for images and YouTube videos. */
export const zolaShortcodes: TemplateSyntax = {
  pattern: new RegExp([ESCAPED, ZOLA_SHORTCODE].map(({ source }) => source).join('|'), 'g'),
  unescape: unescapeShortcodes,
  convert: ({ name = '', args = '' }) => renderEmbed(name, parseTagArguments(args), false),
};
