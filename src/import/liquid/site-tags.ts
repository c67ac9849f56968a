import type { Context, Liquid } from 'liquidjs';
import { isImageFile } from '../../media/formats.ts';
import { escapeHtml } from '../../model/escape.ts';
import { encodePath } from '../../model/paths.ts';
import { renderEmbed } from '../convert/embeds.ts';
import { formatShortcodeTag } from '../convert/shortcode-stubs.ts';
import type { TemplateTagContext } from '../convert/template-syntax.ts';
import type { OldDocument } from '../source/document.ts';
import { toRecord } from '../source/loose-values.ts';
import { deriveDefinition, type IncludeShortcodeNames, toShortcodeName } from './include-definitions.ts';
import { BASE_PATH_MARK, type LiquidSite } from './liquid-site.ts';
import type { LiquidTag } from './scan-tags.ts';
import { evaluateArguments, toTextArguments, tryToEvaluate } from './tag-arguments.ts';
import { convertThemeInclude } from './theme-includes.ts';

// Converts outputs, and the tags that Liquid leaves to the generator, its plugins and the site: links, includes, embeds
// and shortcodes. An "output" is `{{ expression }}`. What cannot be converted becomes a Tentpost shortcode, and
// `useShortcode` records it, so that the import writes an empty definition (a stub) for the owner to fill in.

export interface TagEnvironment extends TemplateTagContext {
  site: LiquidSite;
  engine: Liquid;
  includeNames: IncludeShortcodeNames;
  /** The text that has the tag: the document, or a file that it includes. */
  source: OldDocument;
  /** Warns with a sentence whose subject is the tag. */
  warn(tag: LiquidTag, predicate: string, fix: string): void;
  renderInclude(text: string, scope: Context): string;
}

const INCLUDE_TAG = /^(include(_relative|_cached)?|render)$/;
/** The tags that print nothing in a page's text, or whose work Tentpost does itself. */
const SILENT_TAG = /^(seo|feed_meta|layout|extends|(end)?(block|spaceless|markdown))$/;
const REWRITE_FIX = 'In the imported file, write it as Markdown or HTML.';

export function convertOutput(tag: LiquidTag, scope: Context, environment: TagEnvironment): string {
  const { engine, site, warn, useShortcode } = environment;
  const variable = /^[a-z_][\w.-]*/i.exec(tag.args)?.[0];
  const value = tryToEvaluate(tag.args, engine, scope);
  const isMissing =
    value === undefined || (value === '' && tryToEvaluate(variable ?? '""', engine, scope) === undefined);
  // Without `hasAllVariables`, the site's own code may have supplied the value, so it may have printed something.
  if (isMissing && !site.hasAllVariables) {
    // In an include or a loop, a missing value is most likely an optional one, which printed nothing.
    if (environment.source !== environment.document || scope.getSync(['forloop'])) return '';
    // A site that is not configured is a bare folder of posts, whose braces may never have been a template's.
    if (!variable || tag.args.includes('(') || !site.isConfigured) return keepAsTyped(tag, environment);
    const name = toShortcodeName(variable);
    useShortcode(name);
    return formatShortcodeTag(name);
  }
  // A filter's name follows a single `|` outside quotes.
  const filterNames = tag.args.replace(/"[^"]*"|'[^']*'/g, '').matchAll(/(?<!\|)\|\s*(\w+)/g);
  const unknownFilter = filterNames.find(([, name = '']) => !Object.hasOwn(engine.filters, name))?.[1];
  if (unknownFilter && !isMissing)
    warn(tag, `is shown without the site's own filter \`${unknownFilter}\`.`, REWRITE_FIX);
  return formatValue(value);
}

function formatValue(value: unknown): string {
  if (Array.isArray(value)) return value.map(formatValue).join('');
  if (value instanceof Date) return value.toISOString().slice(0, 'YYYY-MM-DD'.length);
  return typeof value === 'object' || value === undefined ? '' : String(value);
}

export function convertSiteTag(tag: LiquidTag, scope: Context, environment: TagEnvironment): string {
  const converted = convertByName(tag, scope, environment);
  // A blank line is added after HTML, because Markdown would read the next line as part of the HTML block.
  const after = environment.source.body.slice(tag.offset + tag.text.length, tag.offset + tag.text.length + 100);
  const needsBlankLine = !environment.source.isHtml && /^<.*>$/s.test(converted) && /^[ \t]*\n[ \t]*[^\s<]/.test(after);
  return needsBlankLine ? `${converted}\n` : converted;
}

function convertByName(tag: LiquidTag, scope: Context, environment: TagEnvironment): string {
  const { engine, site, document, source, useShortcode } = environment;
  const { name } = tag;
  if (INCLUDE_TAG.test(name)) return convertInclude(tag, scope, environment);
  if (SILENT_TAG.test(name)) return '';
  // This is kramdown's way to ask for a table of contents, which the build reads too.
  if (name === 'toc') return document.isHtml ? '' : '* Contents\n{:toc}';
  if (name === 'post_url' || name === 'link') return convertLink(tag, scope, environment);
  if (name.startsWith('end') && name !== 'end') return formatShortcodeTag(`/${name.slice('end'.length)}`);

  const { publicValues, unknownVariables } = evaluateArguments(tag.args, engine, scope);
  const args = toTextArguments(publicValues);
  const isPaired = new RegExp(`\\{%-?\\s*end${name}\\b`).test(source.body);
  // Eleventy's shortcodes take positional arguments: {% image "a.jpg", "What it shows" %}
  const isPositional = /^(image|img|figure|picture)$/.test(name) && /^\s*["']/.test(tag.args);
  const namedArgs = isPositional ? { src: args[0], alt: args[1], ...args } : args;
  // Octopress writes {% img left /a.jpg 300 "Title" %}.
  const words = Object.values(args);
  if (name === 'img' && !namedArgs.src)
    Object.assign(namedArgs, { src: words.find(isImageFile), alt: /["']\s*$/.test(tag.args) ? words.at(-1) : '' });
  const lacksValue = unknownVariables.length > 0 && (isPositional || !site.hasAllVariables) && name !== 'youtube';
  const embed = name === 'gist' ? renderGist(args) : renderEmbed(name, namedArgs, document.isHtml || tag.isInHtml);
  if (embed && !isPaired && !lacksValue) return embed;
  useShortcode(name, { templatePath: site.findShortcodeScript?.(name) });
  return formatShortcodeTag(name, args);
}

/** Renders the script that jekyll-gist printed, with a link for readers without scripts, such as those of a feed. */
function renderGist({ 0: id, 1: file }: Record<string, string>): string | undefined {
  if (!id) return undefined;
  const url = escapeHtml(`https://gist.github.com/${id}`);
  const query = file ? `?file=${encodeURIComponent(file)}` : '';
  return `<div><script src="${url}.js${query}"></script><noscript><a href="${url}">${url}</a></noscript></div>`;
}

function convertLink(tag: LiquidTag, scope: Context, environment: TagEnvironment): string {
  const target = tag.args.replace(/\{\{(.+?)\}\}/g, (_, name) =>
    formatValue(tryToEvaluate(name, environment.engine, scope)),
  );
  // `link` may also name a static file, which is any that is neither Markdown nor in a folder such as `_posts`.
  const isStatic = tag.name === 'link' && !/^_|\.(md|markdown)$/.test(target);
  const address = environment.findAddress(target) ?? (isStatic ? encodePath(target.replace(/^\/?/, '/')) : undefined);
  // The mark stands for the folder below which the site was served, and is resolved after rendering.
  return address ? BASE_PATH_MARK + address : keepAsTyped(tag, environment);
}

/**
 * Converts an include. One that only puts its arguments into HTML becomes a shortcode with a definition, and one whose
 * file is missing becomes a shortcode with a stub. Any other is replaced by what it printed.
 */
function convertInclude(tag: LiquidTag, scope: Context, environment: TagEnvironment): string {
  const { engine, site, document, source, includeNames, useShortcode } = environment;
  const evaluated = evaluateArguments(tag.args, engine, scope);
  const { 0: written, ...values } = evaluated.values;
  const file = String(written ?? '');
  const args = toTextArguments(values);
  const included = site.readInclude(file, tag.name === 'include_relative' ? document : undefined);
  if (tag.isInCode && included === undefined) return tag.text;
  const isHtml = document.isHtml || tag.isInHtml;
  const post = toRecord(scope.getSync(['post']));
  const themed = convertThemeInclude(file, { args, page: document.data, post, inHtml: isHtml });
  // A copy of a theme's own include is converted as the theme's, because its markup needs the theme's styles.
  if (themed !== undefined && (included === undefined || site.hasTheme)) return themed;
  if (included === undefined) {
    const embed = renderEmbed(file, args, isHtml);
    if (embed) return embed;
    const name = includeNames.choose(file);
    useShortcode(name);
    return formatShortcodeTag(name, toTextArguments({ ...evaluated.publicValues, 0: undefined }));
  }

  function render(parameters: object): string {
    // Jekyll puts the arguments under `include`, and Eleventy makes each a variable.
    scope.push({ ...(!site.hasAllVariables && parameters), include: parameters });
    try {
      return environment.renderInclude(included ?? '', scope);
    } finally {
      scope.pop();
    }
  }
  const output = render(values);
  // One definition serves every post, so the include must not read the page, loop, or include another file.
  const isSameEverywhere = !/\b(page|post|paginator)\.|\{%-?\s*(for|include)\s/.test(included);
  const canBeShortcode =
    !site.expandsIncludes && source === document && !tag.isInCode && isSameEverywhere && !/\.(md|markdown)$/.test(file);
  const definition = canBeShortcode ? deriveDefinition({ args, output, render }, site) : undefined;
  if (!definition) return /^\s*<\w[\s\S]*>\s*$/.test(output) && !tag.isInCode ? tidyHtml(output) : output;
  const name = includeNames.choose(file, definition);
  useShortcode(name, { definition });
  return formatShortcodeTag(name, args);
}

/** An include's conditions leave lines of spaces, at which Markdown would stop reading it as HTML. */
function tidyHtml(html: string): string {
  return /\smarkdown=|<script/.test(html)
    ? html.trim()
    : html.trim().replace(/<pre[\s\S]*?<\/pre>|\n[ \t]+(?=\n)/g, (match) => (match.startsWith('<') ? match : ''));
}

function keepAsTyped(tag: LiquidTag, { warn }: TagEnvironment): string {
  warn(tag, 'is not converted, and will show as text.', REWRITE_FIX);
  return tag.text;
}
