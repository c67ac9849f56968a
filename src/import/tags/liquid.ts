import { encodePath } from '../../model/paths.ts';
import { textOf } from '../data.ts';
import { argumentsOf, embed, hasVariable } from './embeds.ts';
import type { Surroundings, Syntax } from './syntax.ts';

const RAW = /\{%-?\s*raw\s*-?%\}(?<literal>[\s\S]*?)\{%-?\s*endraw\s*-?%\}/;
const HIGHLIGHT = /\{%-?\s*highlight\s+(?<language>[\w#+.-]+)[^%]*%\}(?<code>[\s\S]*?)\{%-?\s*endhighlight\s*-?%\}/;
const COMMENT = /(?<comment>\{%-?\s*comment\s*-?%\}[\s\S]*?\{%-?\s*endcomment\s*-?%\})/;
const TAG = /\{%-?\s*(?<name>\w+)(?<args>[\s\S]{0,2000}?)-?%\}/;
const OUTPUT = /\{\{-?(?<output>[^{}]{1,500}?)-?\}\}(?=(?<nextTag>\/?\{[{%])?)/;
const KRAMDOWN_ATTRIBUTES = /(?<attributes>\{:[^{}\n]{1,500}\})/;

/** Jekyll's and Eleventy's. Nunjucks writes these tags alike. */
export const liquid: Syntax = {
  pattern: new RegExp([RAW, HIGHLIGHT, COMMENT, TAG, OUTPUT].map(({ source }) => source).join('|'), 'g'),
  unescape: (text) => text.replace(new RegExp(RAW, 'g'), '$<literal>'),

  convert({ comment, output, nextTag, name = '', args = '' }, surroundings) {
    if (comment) return '';
    // In `{{ site.url }}{{ site.baseurl }}` and the like, the second tag gave the base path. Here the first does.
    if (output) return evaluate(output, nextTag ? { ...surroundings, host: undefined } : surroundings);
    if (name === 'post_url' || name === 'link') {
      const target = args.trim();
      const isStatic = name === 'link' && !/^_|\.(md|markdown)$/.test(target);
      return surroundings.addressOf(target) ?? (isStatic ? encodePath(target.replace(/^\/?/, '/')) : undefined);
    }
    const { isHtml } = surroundings.document;
    if (name === 'include') {
      const [, partial = '', rest = ''] = /^\s*(\S+)([\s\S]*)/.exec(args) ?? [];
      return hasVariable(rest) ? undefined : embed(partial, argumentsOf(rest), isHtml);
    }
    const given = argumentsOf(args);
    // Eleventy's shortcodes take no names: {% image "a.jpg", "What it shows" %}
    const positional = /^(image|img|figure|picture)$/.test(name) && /^\s*["']/.test(args);
    if ((positional || args.includes('=')) && hasVariable(args)) return undefined;
    return embed(name, positional ? { src: given[0], alt: given[1], ...given } : given, isHtml);
  },
};

/** Jekyll's Markdown also has lists of attributes, such as `{:target="_blank"}`, which ours does not. */
export const liquidInKramdown: Syntax = {
  ...liquid,
  pattern: new RegExp(`${liquid.pattern.source}|${KRAMDOWN_ATTRIBUTES.source}`, 'g'),

  convert(groups, surroundings) {
    if (!groups.attributes) return liquid.convert(groups, surroundings);
    return surroundings.document.isHtml ? groups.attributes : undefined;
  },
};

/** A path from the site's root needs no base path before it, as the build adds that. */
function evaluate(output: string, { document, address, siteUrl, host }: Surroundings): string | undefined {
  const [subject = '', ...filters] = output.split('|').map((part) => part.trim());
  const root = siteUrl?.replace(/\/$/, '') ?? '';
  const hostUrl = host?.replace(/\/$/, '') ?? root;
  const known = new Map([
    ['site.url', hostUrl],
    ['site.baseurl', ''],
    ['page.url', encodePath(address)],
    ['page.title', textOf(document.data.title)],
  ]);
  const value = /^(["'])(.*)\1$/.exec(subject)?.[2] ?? known.get(subject);
  if (value === undefined || filters.length === 0) return value;
  const path = value.replace(/^\/?/, '/');
  if (filters.every((filter) => /^(relative_url|url|prepend:\s*site\.baseurl)$/.test(filter))) return path;
  if (filters.every((filter) => /^prepend:\s*site\.url$/.test(filter))) return hostUrl + path;
  return filters.every((filter) => /^(absolute_url|prepend:\s*site\.(base)?url)$/.test(filter))
    ? root + path
    : undefined;
}
