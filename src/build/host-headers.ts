import { IMMUTABLE } from '../feeds/media-types.ts';
import { encodePath, hrefOf, tentProfileUrl } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { TENT_PROFILE_REL } from '../model/tent.ts';
import { HTML, type Output } from './output.ts';

// `_headers`, as Netlify and Cloudflare Pages read it.

type Rules = Map<string, Map<string, string>>;

/** Cloudflare reads 100 rules at most, so whatever grows with the site is covered by a pattern. */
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
const MOST_EXACT_RULES = 20;

/** The user's own file is merged in. Where both name a header for the same path, the user's value stands. */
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
    // A pattern that also covers a file of the user's would give that one wrong headers.
    if (pattern && sample && members.every((other) => ownHeaderOf(other) === ownHeaderOf(sample)))
      add(pattern, headersOf(sample));
    else if (!pattern || members.length <= MOST_EXACT_RULES) addEach(members);
  }
  return merged(rules, own);
}

/** The value of the one header that a host would not send by itself. */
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

/** A path that a rule takes literally. */
function ruleOf(path: string): string {
  return encodePath(path).replaceAll('*', '%2A');
}

function matcherOf(pattern: string): RegExp {
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}/?$`);
}

/** Each path must stand once: of two blocks for one path, Cloudflare keeps only the last. */
function merged(rules: Rules, own: string): string {
  const blocks = own.split(/^(?=[ \t]*(?:\/|https?:\/\/))/m).map((block) => block.trimEnd());
  const theirs = blocks.filter(Boolean).map((block) => {
    const path = block.trimStart().split('\n')[0]?.trim() ?? '';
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
