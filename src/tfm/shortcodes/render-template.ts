import { escapeHtml } from '../../model/escape.ts';
import { isScriptUrl } from '../url-scheme.ts';
import { toLiteralHtml } from './literal-text.ts';
import type { TemplatePart } from './template.ts';

// Turns what a shortcode's definition returned into HTML. Each value is escaped for the place where it stands, and is
// refused where no escaping would keep it text. The states are a subset of those of the HTML tokenizer
// (https://html.spec.whatwg.org/multipage/parsing.html#tokenization).

const URL_ATTRIBUTE = /^(?:href|xlink:href|src|action|formaction|data|poster|cite|to|from|values)$/;
const SCRIPT_ATTRIBUTE = /^(?:on.*|srcdoc)$/;
const MEDIA_TAG = /^(?:img|source|audio|video)$/;

/** Matches a comment, or a script or style with its content, or a tag. Group 1 is the name of a script or style. */
const COMMENT_OR_TAG =
  /<!--[\s\S]*?(?:-->|$)|<(script|style)(?=[\s/>])(?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*>?([\s\S]*?)(?:<\/\1|$)|<\/?[a-z\0](?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*>?/gi;
/** Captures an attribute's name, its equals sign, and its value with any quotes. */
const ATTRIBUTE = /([^\s"'<>/=]+)(\s*=\s*)("[^"]*"|'[^']*'|[^\s>]*)/g;
/** Matches the marker that stands for a value, and captures the index of its part. */
const VALUE_MARKER = /\0(\d+)\0/g;

/**
 * Returns the HTML, split at each place where the inner Markdown goes. `onScriptUrl` is called for each URL that is
 * left out because it could run a script. Throws a message if a value stands where it would be code.
 */
export function renderTemplate(parts: TemplatePart[], onScriptUrl: () => void): string[] {
  const fillValues = (text: string, encode: (value: string) => string): string =>
    text.replace(VALUE_MARKER, (_marker, index) => encode(parts[Number(index)]?.value ?? ''));

  function fillAttributes(tag: string): string {
    const tagName = /[^\s</>]+/.exec(tag)?.[0].toLowerCase() ?? '';
    return tag.replace(ATTRIBUTE, (attribute, name: string, equals: string, written: string) => {
      if (!written.includes('\0')) return attribute;
      if (SCRIPT_ATTRIBUTE.test(name.toLowerCase())) throw describeRefusal(`the attribute ${name}`);
      const value = /^["']/.test(written) ? written.slice(1, -1) : written;
      const use = MEDIA_TAG.test(tagName) ? 'image' : 'link';
      if (URL_ATTRIBUTE.test(name.toLowerCase()) && isScriptUrl(fillValues(value, String), use)) {
        onScriptUrl();
        return '';
      }
      return `${name}${equals}"${fillValues(value.replaceAll('"', '&quot;'), escapeHtml)}"`;
    });
  }

  // A `markup` part is the definition's own HTML. Any other is a value, for which a marker stands until it is escaped.
  const marked = parts.map(({ kind, value }, index) => (kind === 'markup' ? value : `\0${index}\0`)).join('');
  const withTagsFilled = marked.replace(COMMENT_OR_TAG, (match, codeTag?: string, code?: string) => {
    if (match.startsWith('<!--')) return fillValues(match, escapeHtml);
    if (code?.includes('\0')) throw describeRefusal(`a <${codeTag}>`);
    // An empty value is harmless anywhere. It comes from a condition such as `args.open && html`open``.
    const filled = fillAttributes(match).replace(VALUE_MARKER, (marker, index) => (parts[index]?.value ? marker : ''));
    if (filled.includes('\0')) throw describeRefusal('the name of a tag or attribute');
    return filled;
  });
  return withTagsFilled
    .replace(VALUE_MARKER, (_marker, index) =>
      parts[index]?.kind === 'inner' ? '\0' : toLiteralHtml(parts[index]?.value ?? ''),
    )
    .split('\0');
}

function describeRefusal(place: string): string {
  return `It put a value into ${place}, where it would be code. Use a data- attribute, or html.unsafe(value) if you mean it.`;
}
