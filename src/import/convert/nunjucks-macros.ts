// Rewrites the parts of Nunjucks (https://mozilla.github.io/nunjucks/templating.html) that Liquid has nothing like, before
// a body's other tags are converted. A call of a macro becomes a shortcode of that name, which gets a stub.

/** Matches a `raw` or `verbatim` block, whose text is shown as typed. Liquid knows only the name `raw`. */
const LITERAL = /\{%-?\s*(?<literal>raw|verbatim)\s*-?%\}(?<text>[\s\S]*?)\{%-?\s*end\k<literal>\s*-?%\}/;
/** Matches what printed nothing: a comment, an import of macros, or a macro's definition. */
const SILENT =
  /\{#[\s\S]{0,5000}?#\}|\{%-?\s*(?:import|from)\s[^%]{0,500}%\}|\{%-?\s*macro\s[\s\S]{0,10000}?endmacro\s*-?%\}/;
/** Matches a call such as `{{ forms.field("name") | safe }}`. */
const MACRO_CALL = /\{\{-?\s*(?<name>[a-z_][\w.]*)\((?<args>[^%]{0,2000}?)\)\s*(?:\|\s*safe\s*)?-?\}\}/;
const PATTERN = new RegExp([LITERAL, SILENT, MACRO_CALL].map(({ source }) => source).join('|'), 'gi');

export function rewriteNunjucksMacros(body: string): string {
  const hasMacros = /\{%-?\s*(import|from|macro)\s/.test(body);
  return body.replace(PATTERN, (tag: string, ...match: unknown[]) => {
    const { literal, text, name, args } = match.at(-1) as Record<string, string | undefined>;
    if (literal) return literal === 'raw' ? tag : `{% raw %}${text}{% endraw %}`;
    if (!name) return '';
    return hasMacros ? `{% ${name.replaceAll('.', '_')} ${args} %}` : tag;
  });
}
