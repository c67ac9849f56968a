import { listCaseOnlyAliases } from '../model/aliases.ts';
import { hrefOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import type { OutputFile } from './output.ts';

// Generates the `_redirects` file, which Netlify and Cloudflare Pages read. Each line is `FROM TO STATUS`.
// The format is described at https://docs.netlify.com/routing/redirects/

const DUPLICATE_RULES_COMMENT = `# Netlify needs the "!" to redirect where a file exists. Cloudflare skips those lines and reads the plain ones.`;

/**
 * Returns the text of `_redirects`: rules for the site's aliases (the other addresses of its pages), followed by the
 * user's own `public/_redirects`.
 * Hosts apply the first rule that matches, so the generated rules go before the user's patterns, and leave out any path
 * that the user names exactly.
 */
export function renderRedirectsFile(site: Site, outputs: OutputFile[], userFileText: string): string {
  const userPaths = new Set(userFileText.split('\n').map((line) => stripTrailingSlash(parseFromPath(line))));
  // `*` is escaped because it is a wildcard in a rule.
  const toRulePath = (path: string): string => hrefOf(site, path).replaceAll('*', '%2A');
  const formatRules = (aliases: { from: string; to: string }[], status: string): string =>
    aliases
      .filter(({ from }) => !userPaths.has(stripTrailingSlash(toRulePath(from))))
      .map(({ from, to }) => `${toRulePath(from)} ${toRulePath(to)} ${status}\n`)
      .join('');
  const redirectPages = outputs.flatMap(({ path, redirectsTo }) =>
    redirectsTo ? [{ from: path, to: redirectsTo }] : [],
  );
  // Each alias also has an HTML page that redirects, and the `!` forces Netlify to apply the rule despite that file.
  const forcedRules = formatRules(redirectPages, '301!');
  const comment = forcedRules ? `${DUPLICATE_RULES_COMMENT}\n` : '';
  // An alias that differs from its page only in case is never forced, because a host that ignores case would then
  // redirect the page to itself forever.
  const plainRules = formatRules([...redirectPages, ...listCaseOnlyAliases(site)], '301');
  return comment + forcedRules + plainRules + userFileText;
}

/** Returns the first word of a rule, which is the path that it redirects from. */
function parseFromPath(rule: string): string {
  return rule.trim().split(/\s/)[0] ?? '';
}

function stripTrailingSlash(path: string): string {
  return path.replace(/\/$/, '');
}
