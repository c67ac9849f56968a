import { type LiquidSite, resolveBasePath } from './liquid-site.ts';

// Turns an include of the old site into the definition of a shortcode, so that its markup stays in one place. The
// include is rendered with a placeholder for each argument, and the result becomes an `html` template, which escapes
// each value. Rendered text may hold two other marks: U+FDD0 for the base path, such as `/blog`, and U+FDD1 for a `{`
// that is text.

/** A placeholder is an argument's name between two of Unicode's noncharacters. */
const PLACEHOLDER = /\uFDD2([\w-]+)\uFDD3/g;
/** Matches a placeholder where `html` takes no value: in a script, a style sheet, an event handler or a tag's names. */
const UNSAFE_PLACE =
  /<(script|style)\b(?:(?!<\/\1)[\s\S])*\uFDD2|\s(on\w+|srcdoc)=("[^"]*|'[^']*)\uFDD2|<\/?[\w-]*\uFDD2|<\w(?:"[^"]*"|'[^']*'|[^<>"'])*(?<!=)\uFDD2/i;
/** Matches what the old site would have read as HTML or Markdown in an argument, where a shortcode shows it as text. */
const MARKUP = /[<`*]|\]\(|&#?\w+;|(^|\s)_|\$\$/;

interface IncludeUse {
  args: Record<string, string>;
  /** What the include printed for `args`. */
  output: string;
  /** Renders the include with other arguments. */
  render(args: Record<string, string>): string;
}

/**
 * Returns the JavaScript of a shortcode that prints what an include printed. Returns undefined if there is none, because
 * the include prints Markdown, or does more with an argument than put it in its place.
 */
export function deriveDefinition({ args, output, render }: IncludeUse, site: LiquidSite): string | undefined {
  // The output must be plain HTML: it starts with a tag, and holds neither Markdown nor another shortcode.
  if (!/^\s*<\w/.test(output) || /\smarkdown=|\{\{</.test(output)) return undefined;
  if (Object.values(args).some((value) => MARKUP.test(value))) return undefined;
  const template = render(Object.fromEntries(Object.keys(args).map((name) => [name, `\uFDD2${name}\uFDD3`])));
  const filled = template.replace(PLACEHOLDER, (_, name: string) => args[name] ?? '');
  if (filled !== output || UNSAFE_PLACE.test(template)) return undefined;
  // The slash after the base path may be an argument's, so the two cannot be joined here.
  if (/\uFDD0\/?\uFDD2/.test(template) && Object.values(args).some((value) => /^[/\uFDD0]/.test(value)))
    return undefined;
  const source = resolveBasePath(template.trim(), site)
    .replaceAll('\uFDD1', '{')
    .replace(/[\\`]|\$(?=\{)/g, '\\$&')
    .replace(PLACEHOLDER, (_, name: string) => `\${args${/^[a-z_]\w*$/i.test(name) ? `.${name}` : `['${name}']`}}`);
  return `({ ${template.includes('\uFDD2') ? 'args, ' : ''}html }) => html\`${source}\``;
}

/**
 * Names the shortcodes that includes become. An include that prints other markup for other arguments, such as a figure
 * with and without a caption, gets a name for each form: `figure`, `figure-2`.
 */
export class IncludeShortcodeNames {
  readonly #definitionsByName = new Map<string, (string | undefined)[]>();

  /** `definition` is undefined for an include whose file is missing. */
  choose(file: string, definition?: string): string {
    const name = toShortcodeName(file.replace(/\.\w+$/, ''));
    const definitions = this.#definitionsByName.get(name) ?? [];
    if (!definitions.includes(definition)) this.#definitionsByName.set(name, [...definitions, definition]);
    const index = definitions.includes(definition) ? definitions.indexOf(definition) : definitions.length;
    return index === 0 ? name : `${name}-${index + 1}`;
  }
}

export function toShortcodeName(text: string): string {
  return text.replace(/[^\w-]+/g, '-').replace(/^[^a-z]+|-+$/gi, '') || 'include';
}
