import { parseArguments } from '../../tfm/shortcodes/tags.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { removeIndent } from './block-placement.ts';
import { renderBuiltInShortcode } from './built-in-shortcodes.ts';
import { parseTagArguments, renderCodeBlock, renderEmbed, type TemplateTagArguments } from './embeds.ts';
import { parseGoTemplate } from './go-template.ts';
import { formatShortcodeTag, type OldShortcode } from './shortcode-stubs.ts';
import { type TemplateNode, translateTemplate } from './shortcode-templates.ts';
import type { TemplateSyntax, TemplateTagContext } from './template-syntax.ts';
import { parseTeraTemplate } from './tera-template.ts';
import { findThemeDefinition } from './theme-shortcodes.ts';

// Converts shortcodes, the template tags that Hugo and Zola allow in a post. A built-in one becomes Markdown or HTML.
// One of the site's own stays a shortcode, in Tentpost's syntax, which is Hugo's. The length limits in the patterns
// keep an unclosed tag from making the search slow.
//
// A shortcode's `definition` is JavaScript that was translated from its old template. `context.useShortcode` records a
// use, so that the import writes that definition into the new site, or an empty one for the owner to fill in. The tag
// is replaced by what `convert` returns. If that is undefined, it stays as typed and is reported. The caller handles
// the matches of `ESCAPED` and `HIGHLIGHT` itself.

/** Matches an argument such as `wide=false`, or else captures a quoted value, inside which that is only text. */
const QUOTED_OR_FALSE_ARGUMENT = /("[^"]*"|'[^']*'|`[^`]*`)|\b\w+\s*=\s*false\s*(?:,|$)/g;
/** Matches a shortcode whose inside is wrapped in a C-style comment, which Hugo and Zola show instead of running. */
const ESCAPED = /(?<escaped>\{[{%][<%]?\/\*[\s\S]{0,2000}?\*\/[>%]?[}%]\})/;
/** Matches Hugo's `{{< highlight LANGUAGE >}}CODE{{< /highlight >}}`, unless it is one for code within a line. */
const HIGHLIGHT =
  /\{\{[<%]\s*highlight\s+(?![^}]*hl_inline=true)"?(?<language>[\w#+.-]*)[^}]*\}\}(?<code>[\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/;
/** Matches a pair of Hugo's tags whose inner text is not Markdown. Themes have `mermaid`, `katex` and `math`. */
const HUGO_RAW_PAIR =
  /\{\{[<%]\s*(?<pair>comment|qr|highlight|mermaid|katex|math)(?<pairArgs>\s[^}]{0,2000}?)?(?<!\/)[>%]\}\}(?<inner>(?:(?!\{\{[<%]\s*\k<pair>\b)[\s\S])*?)\{\{[<%]\s*\/\s*\k<pair>\s*[>%]\}\}/;
/** Matches `{{< name args >}}`, `{{% name args %}}` or a closing tag. */
const HUGO_TAG = /\{\{[<%]\s*(?<slash>\/\s*)?(?<name>[\w.-]+(?:\/[\w.-]+)*)(?<args>[\s\S]{0,5000}?)\/?\s*[>%]\}\}/;
/** Matches a Zola shortcode whose body is a diagram or a formula, such as `{% mermaid() %}…{% end %}`. */
const ZOLA_RAW_PAIR =
  /\{%-?\s*(?<pair>mermaid|katex|math)\((?<pairArgs>[^)]{0,2000})\)\s*-?%\}(?<inner>(?:(?!\{%-?\s*\w+\()[\s\S])*?)\{%-?\s*end\s*-?%\}/;
/** Matches `{{ name(args) }}`, `{% name(args) %}`, which has a body, or the `{% end %}` after that body. */
const ZOLA_TAG = /\{(?<delimiter>[{%])-?\s*(?:(?<name>\w+)\((?<args>[\s\S]{0,5000}?)\)|end)\s*-?[}%]\}/;
/** The arguments of an image that `renderEmbed` keeps, or that only concern its look. */
const IMAGE_ARGUMENT =
  /^(src(_[sl])?|alt|link|title|caption|attr|attrlink|class|style|w|h|width|height|align|position|loading|target|rel)$/;

/** Finds the template of one of the old site's own shortcodes by its name. */
type OwnShortcodeFinder = (name: string) => OldShortcode | undefined;

/** `parameters` are the site's `params`, and `themeRoots` the folders that hold a `layouts/`, by precedence. */
export function createHugoSyntax(files: OldSiteFiles, themeRoots: string[], parameters: LooseRecord): TemplateSyntax {
  const folders = themeRoots.flatMap((root) => [`${root}layouts/_shortcodes/`, `${root}layouts/shortcodes/`]);
  const findOwn = createOwnShortcodeFinder(files, folders, parseGoTemplate);
  const pairedNamesByDocument = new WeakMap<TemplateTagContext, Set<string>>();
  return {
    pattern: joinPatterns(ESCAPED, HIGHLIGHT, HUGO_RAW_PAIR, HUGO_TAG),
    // The build reads Hugo's escapes as Hugo does.
    unescape: (text) => text,

    convert({ pair, pairArgs = '', inner = '', slash, name = '', args = '' }, context, tag) {
      if (pair === 'comment' && findOwn(pair)?.definition) {
        context.useShortcode(pair, findOwn(pair));
        return tag;
      }
      if (pair) return convertRawPair(pair, parseArguments(pairArgs), inner, context);
      const own = findOwn(name);
      if (slash) return name === 'details' && !own ? '\n\n</details>' : tag;
      const parsedArgs = parseArguments(args);
      if (name === 'ref' || name === 'relref') return resolveReference(parsedArgs, context);
      const parameter =
        name === 'param' ? findParameter(parsedArgs[0], [context.document.written, parameters]) : undefined;
      if (parameter !== undefined) return parameter;
      if (name === 'details' && !own) return `${renderBuiltInShortcode(name, parsedArgs)}\n\n`;
      const pairedNames = pairedNamesByDocument.get(context) ?? listPairedNames(context.document.body);
      pairedNamesByDocument.set(context, pairedNames);
      const isPaired = pairedNames.has(name);
      const html = isPaired ? undefined : renderSingleTag(name, parsedArgs, own, context);
      if (html === undefined) context.useShortcode(name, isPaired ? addThemeDefinition(name, own) : own);
      return html ?? tag;
    },
  };
}

/** `themeRoots` are the folders that hold a `templates/`, by precedence. */
export function createZolaSyntax(files: OldSiteFiles, themeRoots: string[]): TemplateSyntax {
  const folders = themeRoots.map((root) => `${root}templates/shortcodes/`);
  const findOwn = createOwnShortcodeFinder(files, folders, parseTeraTemplate);
  /** The shortcodes whose bodies have started in each document, since `{% end %}` does not name what it ends. */
  const openNames = new WeakMap<TemplateTagContext, string[]>();
  return {
    pattern: joinPatterns(ESCAPED, ZOLA_RAW_PAIR, ZOLA_TAG),
    unescape: (text) =>
      text.replace(new RegExp(ESCAPED, 'g'), (tag) => tag.replace('/*', '').replace(/\*\/(?=[>%}]+$)/, '')),

    convert({ pair, pairArgs = '', inner = '', delimiter, name, args = '' }, context) {
      if (pair) return convertRawPair(pair, parseTagArguments(pairArgs), inner, context);
      if (!name) {
        const openName = openNames.get(context)?.pop();
        return openName && `{{< /${openName} >}}`;
      }
      // Tentpost's arguments are text, in which `false` would count as true.
      const parsedArgs = parseTagArguments(args.replace(QUOTED_OR_FALSE_ARGUMENT, '$1'));
      if (name === 'katex' && parsedArgs.body) return convertRawPair(name, parsedArgs, parsedArgs.body, context);
      const hasBody = delimiter === '%';
      const html = hasBody ? undefined : renderSingleTag(name, parsedArgs, findOwn(name), context);
      if (html !== undefined) return html;
      if (hasBody) openNames.set(context, [...(openNames.get(context) ?? []), name]);
      context.useShortcode(name, hasBody ? addThemeDefinition(name, findOwn(name)) : findOwn(name));
      return formatShortcodeTag(name, parsedArgs);
    },
  };
}

/** Lists the names of Hugo's shortcodes that have a closing tag in a text. */
function listPairedNames(text: string): Set<string> {
  return new Set(text.matchAll(/\{\{[<%]\s*\/\s*([\w./-]+)/g).map(([, name = '']) => name));
}

/** Falls back on a ready-made definition for a name that many themes have, such as `notice`, if none was translated. */
function addThemeDefinition(name: string, own: OldShortcode | undefined): OldShortcode {
  return { ...own, definition: own?.definition ?? findThemeDefinition(name) };
}

function joinPatterns(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), 'g');
}

function createOwnShortcodeFinder(
  files: OldSiteFiles,
  folders: string[],
  parse: (template: string) => TemplateNode[],
): OwnShortcodeFinder {
  const cache = new Map<string, OldShortcode | undefined>();
  return (name) => {
    if (cache.has(name)) return cache.get(name);
    const candidates = folders.flatMap((folder) => [`${folder}${name}.html`, `${folder}${name}.md`]);
    const templatePath = candidates.find((path) => files.paths.has(path));
    // A template in Markdown has no counterpart, since a definition gives HTML.
    const definition = templatePath?.endsWith('.html')
      ? translateTemplate(() => parse(files.readBytes(templatePath).toString()))
      : undefined;
    cache.set(name, templatePath ? { templatePath, definition } : undefined);
    return cache.get(name);
  };
}

/**
 * Renders a tag without inner text as Markdown or HTML. Returns undefined if it should stay a shortcode: because the
 * site's own template was translated, or because the tag is unknown or has an argument that would be lost.
 */
function renderSingleTag(
  name: string,
  args: TemplateTagArguments,
  own: OldShortcode | undefined,
  { document }: TemplateTagContext,
): string | undefined {
  // A definition cannot render an argument as Markdown, which a caption often is.
  const hasMarkdownCaption = /[[*_`<]/.test(args.caption ?? '');
  const isServiceTag = /^(youtube|vimeo|gist|instagram|x|tweet|twitter)$/.test(name);
  if (own?.definition && !hasMarkdownCaption && !isServiceTag) return undefined;
  const losesArgument = args.src !== undefined && Object.keys(args).some((key) => !IMAGE_ARGUMENT.test(key));
  if (losesArgument && (own || name !== 'figure')) return undefined;
  return renderBuiltInShortcode(name, args) ?? renderEmbed(name, args, document.isHtml);
}

/** Converts a shortcode whose inner text is not Markdown. The names that reach the end are `katex` and `math`. */
function convertRawPair(
  name: string,
  args: TemplateTagArguments,
  inner: string,
  { document }: TemplateTagContext,
): string | undefined {
  const text = inner.trim();
  if (name === 'comment') return '';
  if (name === 'qr') return renderBuiltInShortcode(name, { text, ...args });
  if (name === 'highlight') return text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``;
  if (name === 'mermaid') return renderCodeBlock(removeIndent(inner).trimEnd(), name, document.isHtml);
  // A formula that starts with `$`, `\(` or `\[` already has its delimiters.
  if (/^(\$|\\[([])/.test(text)) return text;
  const isDisplayed = args.block === 'true' || args.display === 'true' || args[0] === 'display' || text.includes('\n');
  return isDisplayed ? `$$\n${text}\n$$` : `$${text}$`;
}

/** Converts Hugo's `ref` and `relref`. An empty target, as in `ref "#name"`, is the current page. */
function resolveReference(args: TemplateTagArguments, { findAddress }: TemplateTagContext): string | undefined {
  const [target = '', fragment] = (args.path ?? args[0] ?? '').split('#');
  const address = target && findAddress(target, args.lang);
  return address !== undefined && fragment ? `${address}#${fragment}` : address;
}

/** Returns the value at a path such as `author.name` in the first group of settings that has one. */
function findParameter(path = '', [frontMatter = {}, ...others]: LooseRecord[]): string | undefined {
  const keys = path.toLowerCase().split('.');
  return [toRecord(frontMatter.params), frontMatter, ...others]
    .map((group) => keys.reduce<unknown>((value, key) => toRecord(value)[key], group))
    .map((value) => (typeof value === 'boolean' ? String(value) : toText(value)))
    .find((text) => text !== undefined);
}
