import { twinAliasesOf } from '../model/aliases.ts';
import { hrefOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import type { Output } from './output.ts';

// `_redirects`, as Netlify and Cloudflare Pages read it.

const WHY_TWICE = `# Netlify needs the "!" to redirect where a file exists. Cloudflare skips those lines and reads the plain ones.`;

/** The first rule that fits wins, so ours go before the user's patterns, and leave out the paths that the user names. */
export function redirectsFile(site: Site, outputs: Output[], own: string): string {
  const named = new Set(own.split('\n').map((line) => line.trim().split(/\s/)[0]?.replace(/\/$/, '')));
  const literal = (path: string): string => hrefOf(site, path).replaceAll('*', '%2A');
  const rules = (aliases: { from: string; to: string }[], status: string): string =>
    aliases
      .filter(({ from }) => !named.has(literal(from).replace(/\/$/, '')))
      .map(({ from, to }) => `${literal(from)} ${literal(to)} ${status}\n`)
      .join('');
  const pages = outputs.flatMap(({ path, redirectsTo }) => (redirectsTo ? [{ from: path, to: redirectsTo }] : []));
  const forced = rules(pages, '301!');
  // A twin is never forced: a host that ignores case would send its page round in a circle.
  return `${forced && `${WHY_TWICE}\n`}${forced}${rules([...pages, ...twinAliasesOf(site)], '301')}${own}`;
}
