import { encodePath } from '../../model/paths.ts';
import { parseAttributeList } from '../../tfm/attributes/attribute-list.ts';
import { toText } from '../source/loose-values.ts';
import { hasVariable, parseTagArguments, renderEmbed } from './embeds.ts';
import type { TemplateSyntax, TemplateTagContext } from './template-syntax.ts';

// Converts the Liquid tags in a post that is being imported. A tag may have a `-` inside its delimiters, which trims
// whitespace. The length limits in the patterns keep an unclosed tag from making the search slow.

const RAW = /\{%-?\s*raw\s*-?%\}(?<literal>[\s\S]*?)\{%-?\s*endraw\s*-?%\}/;
const HIGHLIGHT = /\{%-?\s*highlight\s+(?<language>[\w#+.-]+)[^%]*%\}(?<code>[\s\S]*?)\{%-?\s*endhighlight\s*-?%\}/;
const COMMENT = /(?<comment>\{%-?\s*comment\s*-?%\}[\s\S]*?\{%-?\s*endcomment\s*-?%\})/;
/** Matches any other `{% name args %}`. */
const TAG = /\{%-?\s*(?<name>\w+)(?<args>[\s\S]{0,2000}?)-?%\}/;
/** Matches `{{ expression }}`. The group `nextTag` is set if another tag follows it directly. */
const OUTPUT = /\{\{-?(?<output>[^{}]{1,500}?)-?\}\}(?=(?<nextTag>\/?\{[{%])?)/;
const KRAMDOWN_ATTRIBUTES = /(?<attributes>\{:[^{}\n]{1,500}\})/;

/** The filters that put the base path before a path. */
const BASE_PATH_FILTER = /^(relative_url|url|prepend:\s*site\.baseurl)$/;
/** The filter that puts the site's origin before a path. */
const ORIGIN_FILTER = /^prepend:\s*site\.url$/;
/** The filters that, alone or together, make a full URL of a path. */
const ABSOLUTE_URL_FILTER = /^(absolute_url|prepend:\s*site\.(base)?url)$/;

/** The Liquid tags of Jekyll and Eleventy. Nunjucks writes these tags in the same way. */
export const liquid: TemplateSyntax = {
  pattern: new RegExp([RAW, HIGHLIGHT, COMMENT, TAG, OUTPUT].map(({ source }) => source).join('|'), 'g'),
  unescape: (text) => text.replace(new RegExp(RAW, 'g'), '$<literal>'),

  convert({ comment, output, nextTag, name = '', args = '' }, context) {
    if (comment) return '';
    // `site.url` normally becomes the origin alone. In `{{ site.url }}{{ site.baseurl }}` and the like, the second tag
    // supplied the base path but is converted without it, so here `site.url` becomes the site's whole URL.
    if (output) return evaluateOutput(output, nextTag ? { ...context, siteOrigin: undefined } : context);
    if (name === 'post_url' || name === 'link') {
      const target = args.trim();
      // `link` may also name a static file, which is any that is neither Markdown nor in a folder such as `_posts`.
      const isStatic = name === 'link' && !/^_|\.(md|markdown)$/.test(target);
      return context.findAddress(target) ?? (isStatic ? encodePath(target.replace(/^\/?/, '/')) : undefined);
    }
    const { isHtml } = context.document;
    if (name === 'include') {
      // The first word names the included file, and the rest are its arguments.
      const [, partial = '', rest = ''] = /^\s*(\S+)([\s\S]*)/.exec(args) ?? [];
      return hasVariable(rest) ? undefined : renderEmbed(partial, parseTagArguments(rest), isHtml);
    }
    const parsedArgs = parseTagArguments(args);
    // Eleventy's shortcodes take positional arguments: {% image "a.jpg", "What it shows" %}
    const isPositional = /^(image|img|figure|picture)$/.test(name) && /^\s*["']/.test(args);
    if ((isPositional || args.includes('=')) && hasVariable(args)) return undefined;
    const namedArgs = isPositional ? { src: parsedArgs[0], alt: parsedArgs[1], ...parsedArgs } : parsedArgs;
    return renderEmbed(name, namedArgs, isHtml);
  },
};

/**
 * Liquid plus the attribute lists of kramdown, Jekyll's Markdown, such as `{:target="_blank"}`. Tentpost reads
 * those as they are. Any other `{: … }`, such as the extension `{::options /}`, is reported as not converted.
 */
export const liquidInKramdown: TemplateSyntax = {
  ...liquid,
  pattern: new RegExp(`${liquid.pattern.source}|${KRAMDOWN_ATTRIBUTES.source}`, 'g'),

  convert(groups, context) {
    if (!groups.attributes) return liquid.convert(groups, context);
    return context.document.isHtml || parseAttributeList(groups.attributes) ? groups.attributes : undefined;
  },
};

/**
 * Evaluates the expression in `{{ ... }}`, or returns undefined if it uses an unknown variable or filter. The base path
 * is left off a path from the site's root, because the build adds it.
 */
function evaluateOutput(
  output: string,
  { document, address, siteUrl, siteOrigin }: TemplateTagContext,
): string | undefined {
  const [operand = '', ...filters] = output.split('|').map((part) => part.trim());
  const rootUrl = siteUrl?.replace(/\/$/, '') ?? '';
  const origin = siteOrigin?.replace(/\/$/, '') ?? rootUrl;
  const variables = new Map([
    ['site.url', origin],
    ['site.baseurl', ''],
    ['page.url', encodePath(address)],
    ['page.title', toText(document.data.title)],
  ]);
  const quotedText = /^(["'])(.*)\1$/.exec(operand)?.[2];
  const value = quotedText ?? variables.get(operand);
  if (value === undefined || filters.length === 0) return value;
  const path = value.replace(/^\/?/, '/');
  if (filters.every((filter) => BASE_PATH_FILTER.test(filter))) return path;
  if (filters.every((filter) => ORIGIN_FILTER.test(filter))) return origin + path;
  if (filters.every((filter) => ABSOLUTE_URL_FILTER.test(filter))) return rootUrl + path;
  return undefined;
}
