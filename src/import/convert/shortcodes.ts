import { parseTagArguments, renderEmbed } from './embeds.ts';
import type { TemplateSyntax } from './template-syntax.ts';

// Converts shortcodes, the template tags that Hugo and Zola allow in a post. The length limits in the patterns keep an
// unclosed tag from making the search slow.

/** Matches a shortcode whose inside is wrapped in a C-style comment, which Hugo and Zola show instead of running. */
const ESCAPED = /(?<escaped>\{[{%][<%]?\/\*[\s\S]{0,2000}?\*\/[>%]?[}%]\})/;
/** Matches Hugo's `{{< highlight LANGUAGE >}}CODE{{< /highlight >}}`. */
const HIGHLIGHT =
  /\{\{[<%]\s*highlight\s+"?(?<language>[\w#+.-]*)[^}]*\}\}(?<code>[\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/;
/** Matches `{{< name args >}}` or `{{% name args %}}`. */
const HUGO_SHORTCODE = /\{\{[<%]\s*(?<name>[\w/.-]+)(?<args>[\s\S]{0,2000}?)\/?[>%]\}\}/;
/** Matches `{{ name(args) }}`, and also `{% name(args) %}`, which has a body and is only reported as not converted. */
const ZOLA_SHORTCODE = /\{\{\s*(?<name>\w+)\((?<args>[\s\S]{0,2000}?)\)\s*\}\}|\{%\s*\w+\([\s\S]{0,2000}?\)\s*%\}/;

/** Removes the comment marks from each escaped shortcode, which leaves the text that readers saw. */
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
    // An empty target, as in `ref "#name"`, is the current page.
    const address = target && findAddress(target);
    return address !== undefined && fragment ? `${address}#${fragment}` : address;
  },
};

/** Converts Zola's `{{ name(args) }}` shortcodes for images and YouTube videos. */
export const zolaShortcodes: TemplateSyntax = {
  pattern: new RegExp([ESCAPED, ZOLA_SHORTCODE].map(({ source }) => source).join('|'), 'g'),
  unescape: unescapeShortcodes,
  convert({ name = '', args = '' }) {
    // Zola's documents are always Markdown.
    const inHtml = false;
    return renderEmbed(name, parseTagArguments(args), inHtml);
  },
};
