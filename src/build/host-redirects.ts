import { hrefOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import type { Output } from './output.ts';

// `_redirects`, as Netlify and Cloudflare Pages read it.

const WHY_TWICE = `# Netlify needs the "!" to redirect where a file exists. Cloudflare skips those lines and reads the plain ones.`;

/** The first rule that fits wins, so ours go before the user's patterns, and leave out the paths that the user names. */
export function redirectsFile(site: Site, outputs: Output[], own: string): string {
  const named = new Set(own.split('\n').map((line) => line.trim().split(/\s/)[0]?.replace(/\/$/, '')));
  const literal = (path: string): string => hrefOf(site, path).replaceAll('*', '%2A');
  const rules = outputs
    .flatMap(({ path, redirectsTo }) => (redirectsTo ? [{ from: literal(path), to: literal(redirectsTo) }] : []))
    .filter(({ from }) => !named.has(from.replace(/\/$/, '')));
  const ours = ['301!', '301'].flatMap((status) => rules.map(({ from, to }) => `${from} ${to} ${status}\n`));
  return `${rules.length > 0 ? `${WHY_TWICE}\n` : ''}${ours.join('')}${own}`;
}
