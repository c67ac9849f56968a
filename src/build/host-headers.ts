import { IMMUTABLE } from '../feeds/media-types.ts';
import { encodePath, hrefOf, tentProfileUrl } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { TENT_PROFILE_REL } from '../model/tent.ts';
import { HTML, type Output } from './output.ts';

// Generates the `_headers` file, which tells Netlify and Cloudflare Pages what HTTP headers to send for each path.
// The format is described at https://developers.cloudflare.com/pages/configuration/headers/

/** Header values, by path pattern and then by header name. */
type Rules = Map<string, Map<string, string>>;

/** Cloudflare reads at most 100 rules, so every group of files that grows with the site is covered by a pattern. */
const PATTERNS = [
  '/media/:digest/:file',
  '/theme/:file',
  '/objects/:file',
  '/feed/archive/:page',
  '/activity/:feed/:page',
  '/outbox/:page',
  '/:list/:name/feed.xml',
  '/:list/:name/rss.xml',
  '/:list/:name/feed.json',
];
/** When a pattern cannot be used, its files get one rule each, unless there are more of them than this. */
const MOST_EXACT_RULES = 20;

/**
 * Returns the text of `_headers`, merged with the user's own `public/_headers`. Where both set the same header for the
 * same path, the user's value wins.
 */
export function headersFile(site: Site, outputs: Output[], own: string): string {
  const rules: Rules = new Map();
  const add = (pattern: string, headers: Map<string, string>): void => {
    if (headers.size > 0) rules.set(hrefOf(site, '/').slice(0, -1) + pattern, headers);
  };
  const addEach = (members: Output[]): void => {
    for (const output of members.filter(ownHeaderOf)) add(ruleOf(output.path), headersOf(output));
  };

  add('/', new Map([['Link', `<${tentProfileUrl(site)}>; rel="${TENT_PROFILE_REL}"`]]));
  const matchers = PATTERNS.map((pattern) => ({ pattern, test: matcherOf(pattern) }));
  const groups = Map.groupBy(outputs, ({ path }) => matchers.find(({ test }) => test.test(path))?.pattern);
  for (const [pattern, members] of groups) {
    const [sample] = members;
    // A pattern is used only if all of its files need the same headers. Otherwise it would give the wrong headers to a
    // user's file that happens to match.
    if (pattern && sample && members.every((other) => ownHeaderOf(other) === ownHeaderOf(sample)))
      add(pattern, headersOf(sample));
    else if (!pattern || members.length <= MOST_EXACT_RULES) addEach(members);
  }
  return merged(rules, own);
}

/**
 * Returns the value of the header that a static host would not send by itself: `Cache-Control` for an immutable file,
 * or `Content-Type` for a non-HTML file that Tentpost generates. Returns undefined for any other file.
 */
function ownHeaderOf(output: Output): string | undefined {
  if (output.immutable) return IMMUTABLE;
  return 'render' in output && output.type !== HTML && !output.origin ? output.type : undefined;
}

function headersOf(output: Output): Map<string, string> {
  const value = ownHeaderOf(output);
  if (!value) return new Map();
  return new Map([
    [output.immutable ? 'Cache-Control' : 'Content-Type', value],
    ['Access-Control-Allow-Origin', '*'],
  ]);
}

/** Escapes a path so that a rule matches it literally, since `*` is a wildcard in rules. */
function ruleOf(path: string): string {
  return encodePath(path).replaceAll('*', '%2A');
}

function matcherOf(pattern: string): RegExp {
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}/?$`);
}

/**
 * Formats the generated rules, followed by the user's. Generated headers for a path that the user also names are moved
 * into the user's block, because Cloudflare keeps only the last of two blocks for one path.
 */
function merged(rules: Rules, own: string): string {
  // Each block starts with a line that holds a path or a URL.
  const blocks = own.split(/^(?=[ \t]*(?:\/|https?:\/\/))/m).map((block) => block.trimEnd());
  const theirs = blocks.filter(Boolean).map((block) => {
    const path = block.trimStart().split('\n')[0]?.trim() ?? '';
    // Matches the name at the start of each line, including the `! Name` form that removes a header.
    const named = new Set(block.toLowerCase().match(/(?<=^[ \t]*(?:! )?)[\w-]+/gm));
    const ours = [...(rules.get(path) ?? [])].filter(([name]) => !named.has(name.toLowerCase()));
    rules.delete(path);
    return block + linesOf(ours);
  });
  return `${[...[...rules].map(([path, headers]) => path + linesOf([...headers])), ...theirs].join('\n')}\n`;
}

function linesOf(headers: [string, string][]): string {
  return headers.map(([name, value]) => `\n  ${name}: ${value}`).join('');
}
