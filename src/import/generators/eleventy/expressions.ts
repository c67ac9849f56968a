import { posix } from 'node:path';
import { forText } from '../../script/built-ins.ts';
import { FILTER_LOOKUP, foldExpression } from '../../script/fold.ts';
import { formatByPattern, slugifyBySimov, slugifyBySindresorhus } from '../../script/packages.ts';
import { ScriptScope } from '../../script/scope.ts';
import { tryParseExpression } from '../../script/syntax-tree.ts';
import { readProperty, type ScriptObject, toScriptText, UNKNOWN } from '../../script/values.ts';
import type { EleventyConfig } from './config.ts';

// Works out the short Nunjucks or Liquid templates from which an Eleventy site made an address or a feed id. Their
// expressions are folded as JavaScript is, so that they can use the site's own filters.
//
// To fold an expression is to work out its value from its syntax without running it. The result is `UNKNOWN` where that
// cannot be done. `forText` wraps a function so that it gives `UNKNOWN` for anything but text or a number.

/** Matches the start of `{{ expression }}` or `{% name arguments %}`. A `-` inside a delimiter trims the whitespace beside it. */
const TAG = /\s*\{\{-|\{\{|\s*\{%-|\{%/g;
const QUOTED = /("[^"]*"|'[^']*')/;
/** Matches a Liquid filter with its arguments, as in `| date: "%Y"`. */
const LIQUID_FILTER = /\|\s*(\w+)\s*:((?:"[^"]*"|'[^']*'|[^|"'])*)/g;
const OPERATORS: Record<string, string> = { and: '&&', or: '||', not: '!', '~': '+', nil: 'null', none: 'null' };
/** Captures the parts of Nunjucks's `a if test else b`. */
const INLINE_IF = /^(.+?)\sif\s(.+?)(?:\selse\s(.+))?$/s;

interface TemplateToken {
  /** `text`, `output` for `{{ … }}`, or the name of a tag. */
  name: string;
  content: string;
}

/** Returns a function that finds a filter by its name: the site's own, or else one of Eleventy's or the language's. */
export function createFilterLookup({ basePath, findFilter }: EleventyConfig): (name: unknown) => unknown {
  const addBasePath = (url: string): string => (/^\/(?!\/)/.test(url) ? posix.join(basePath, url) : url);
  const resolveUrl = (url: string, base: unknown): unknown =>
    typeof base === 'string' ? (URL.parse(url, base)?.href ?? UNKNOWN) : UNKNOWN;
  const withText = (convert: (text: string, ...args: string[]) => unknown) =>
    forText((text, ...args) =>
      args.includes(UNKNOWN) || args.includes(undefined) ? UNKNOWN : convert(text, ...args.map(String)),
    );
  const [lower, upper, same] = [
    forText((text) => text.toLowerCase()),
    forText((text) => text.toUpperCase()),
    (value: unknown) => value,
  ];
  const builtIn: ScriptObject = {
    // Eleventy's `slugify` is the npm package @sindresorhus/slugify, and its `slug` is simov's package slugify.
    slugify: (text: unknown, options: unknown) =>
      slugifyBySindresorhus(text, { decamelize: false, ...Object(options) }),
    slug: (text: unknown) => slugifyBySimov(text, { replacement: '-', lower: true }),
    url: forText(addBasePath),
    absoluteUrl: forText(resolveUrl),
    htmlBaseUrl: forText((url, ...base) =>
      base.length > 0 ? resolveUrl(addBasePath(url), base[0]) : addBasePath(url),
    ),
    // A further argument is a time zone.
    date: (value: unknown, pattern: unknown, zone: unknown) => (zone ? UNKNOWN : formatByPattern(value, pattern)),
    default: (value: unknown, fallback: unknown) => value || fallback,
    replace: withText((text, from = '', to = '') => text.replaceAll(from, to)),
    remove: withText((text, part = '') => text.replaceAll(part, '')),
    append: withText((text, end) => text + end),
    prepend: withText((text, start) => start + text),
    plus: withText((a, b) => Number(a) + Number(b)),
    trim: forText((text) => text.trim()),
    urlencode: forText(encodeURIComponent),
    ...{
      lower,
      downcase: lower,
      upper,
      upcase: upper,
      safe: same,
      escape: same,
      xml_escape: same,
      string: same,
      reverse: same,
    },
  };
  return (name) => findFilter(String(name)) ?? readProperty(builtIn, String(name)) ?? UNKNOWN;
}

/**
 * Returns the scope of a template that has this data. `foldExpression` reads `a | f(b)` as a filter call, and gets the
 * filters from the scope under the name `FILTER_LOOKUP`.
 */
export function createTemplateScope(data: ScriptObject, findFilter: (name: unknown) => unknown): ScriptScope {
  return new ScriptScope((name) => (name === FILTER_LOOKUP ? findFilter : readProperty(data, name))).createChild();
}

/** Rewrites a Nunjucks or Liquid expression in JavaScript's syntax, and returns its value or `UNKNOWN`. */
export function foldTemplateExpression(expression: string, scope: ScriptScope): unknown {
  const code = expression
    .replace(LIQUID_FILTER, '| $1($2)')
    .split(QUOTED)
    // Splitting at a group puts the quoted parts at the odd indexes.
    .map((part, index) =>
      index % 2 ? part : part.replace(/(?<![\w.])(and|or|not|nil|none)\b|~/g, (word) => OPERATORS[word] ?? word),
    )
    .join('');
  const tree =
    tryParseExpression(code) ??
    tryParseExpression(
      code.replace(INLINE_IF, (_, value, test, other = '""') => `(${test}) ? (${value}) : (${other})`),
    );
  return tree ? foldExpression(tree, scope) : UNKNOWN;
}

/**
 * Returns a template's text, or `UNKNOWN` if it prints a value that is unknown or missing, or has a tag other than `if`,
 * `unless`, `set`, `assign` and `capture`. The variables that it sets are added to `scope` either way.
 */
export function renderTemplate(template: string, scope: ScriptScope): string | typeof UNKNOWN {
  const tokens = tokenize(template);
  let position = 0;

  /** Renders up to a tag that ends or divides a block. A block that is not `isActive` is only skipped. */
  function renderBlock(isActive: boolean): unknown[] {
    const parts: unknown[] = [];
    for (
      let token = tokens[position];
      token && !/^(end(if|unless|set|capture)|el(se|s?e?if))$/.test(token.name);
      token = tokens[position]
    ) {
      position++;
      const { name, content } = token;
      if (name === 'if' || name === 'unless') parts.push(...renderCondition(token, isActive));
      else if (name === 'set' || name === 'assign' || name === 'capture') assign(content, isActive);
      else if (name === 'output') parts.push((isActive ? foldTemplateExpression(content, scope) : '') ?? UNKNOWN);
      else parts.push(name === 'text' ? content : UNKNOWN);
    }
    return isActive ? parts : [];
  }

  /** Renders an `if` or `unless` up to its end tag. `parts` stays undefined until the outcome is decided. */
  function renderCondition(first: TemplateToken, isActive: boolean): unknown[] {
    let parts: unknown[] | undefined = isActive ? undefined : [];
    for (
      let token: TemplateToken | undefined = first;
      token && !token.name.startsWith('end');
      token = tokens[position++]
    ) {
      const test = token.name === 'else' || foldTemplateExpression(token.content, scope);
      if (test === UNKNOWN) parts ??= [UNKNOWN];
      const isTaken = !parts && Boolean(test) !== (token.name === 'unless');
      const branch = renderBlock(isTaken);
      if (isTaken) parts = branch;
    }
    return parts ?? [];
  }

  /** Sets a variable to an expression or, if the tag has no `=`, to the text of the block up to its end tag. */
  function assign(content: string, isActive: boolean): void {
    const [, name = '', expression] = /^(\w*)\s*(?:=(.*))?/s.exec(content) ?? [];
    const value =
      expression === undefined ? joinParts(renderBlock(isActive)) : foldTemplateExpression(expression, scope);
    if (expression === undefined) position++;
    if (isActive) scope.define(name, value);
  }

  const parts = renderBlock(true);
  return position < tokens.length ? UNKNOWN : joinParts(parts);
}

function joinParts(parts: unknown[]): string | typeof UNKNOWN {
  const texts = parts.map(toScriptText);
  return texts.includes(UNKNOWN) ? UNKNOWN : texts.join('');
}

function tokenize(template: string): TemplateToken[] {
  const tokens: TemplateToken[] = [];
  let end = 0;
  for (const { 0: opening, index } of template.matchAll(TAG)) {
    // An opening delimiter inside the previous tag starts no tag.
    if (index + opening.length <= end) continue;
    const isOutput = opening.includes('{{');
    const close = template.indexOf(isOutput ? '}}' : '%}', index + opening.length);
    if (close < 0) break;
    const inside = template.slice(index + opening.length, close);
    const content = inside.replace(/-$/, '').trim();
    const [name = ''] = /^\w*/.exec(content) ?? [];
    tokens.push({ name: 'text', content: template.slice(end, Math.max(index, end)) });
    tokens.push(isOutput ? { name: 'output', content } : { name, content: content.slice(name.length).trim() });
    end = close + '}}'.length;
    while (inside.endsWith('-') && /\s/.test(template[end] ?? '')) end++;
  }
  return [...tokens, { name: 'text', content: template.slice(end) }];
}
