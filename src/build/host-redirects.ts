import { twinAliasesOf } from '../model/aliases.ts';
import { hrefOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import type { Output } from './output.ts';

// Generates the `_redirects` file, which Netlify and Cloudflare Pages read. Each line is `FROM TO STATUS`.
// The format is described at https://docs.netlify.com/routing/redirects/

const WHY_TWICE = `# Netlify needs the "!" to redirect where a file exists. Cloudflare skips those lines and reads the plain ones.`;

/**
 * Returns the text of `_redirects`: rules for the site's aliases, followed by the user's own `public/_redirects`.
 * Hosts apply the first rule that matches, so the generated rules go before the user's patterns, and leave out any path
 * that the user names exactly.
 */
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
  // An alias that differs from its page only in case is never forced, because a host that ignores case would then
  // redirect the page to itself forever.
  return `${forced && `${WHY_TWICE}\n`}${forced}${rules([...pages, ...twinAliasesOf(site)], '301')}${own}`;
}
