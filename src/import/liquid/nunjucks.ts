// Rewrites the Nunjucks expressions and tags that have an equivalent in Liquid, so that one engine reads both. Eleventy
// sites use either language. Valid Liquid passes through unchanged.

const QUOTED = /("[^"]*"|'[^']*')/;
/** Matches a filter with arguments in parentheses, none of which has parentheses outside quotes. */
const FILTER_CALL = /\|\s*(\w+)\(((?:"[^"]*"|'[^']*'|[^()"'])*)\)/g;
const TAG_NAMES: Record<string, string> = { elif: 'elsif', elseif: 'elsif', endset: 'endcapture' };

/** Returns the Liquid name of a tag. Nunjucks's `set` assigns a value if it has one, and else captures its content. */
export function toLiquidTagName(name: string, args: string): string {
  if (name === 'set') return args.includes('=') ? 'assign' : 'capture';
  return Object.hasOwn(TAG_NAMES, name) ? (TAG_NAMES[name] ?? name) : name;
}

export function toLiquidExpression(expression: string): string {
  const withFilters = expression.replace(FILTER_CALL, (_, name: string, args: string) =>
    args.trim() ? `| ${name}: ${args}` : `| ${name}`,
  );
  // Splitting at a group puts the quoted parts at the odd indexes.
  return withFilters
    .split(QUOTED)
    .map((part, index) => (index % 2 ? part : rewriteUnquoted(part)))
    .join('');
}

function rewriteUnquoted(part: string): string {
  return (
    part
      .replace(/(?<![\w.])loop\.(?=index|first|last|length)/g, 'forloop.')
      .replace(/([=!]=)=/g, '$1')
      .replace(/\.length\b/g, '.size')
      // Ruby's Liquid forgives these, and LiquidJS does not.
      .replace(/\{\{|\}\}/g, '')
      .replaceAll('&&', ' and ')
      .replaceAll('||', ' or ')
  );
}
