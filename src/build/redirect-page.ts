import { escapeHtml } from '../model/escape.ts';
import { hrefOf, urlOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';

/** What stands at an alias: a redirect that needs nothing of the host. */
export function redirectPage(site: Site, path: string): string {
  const href = escapeHtml(hrefOf(site, path));
  const url = escapeHtml(urlOf(site, path));
  return `<!doctype html>
<html lang="${site.lang}">
<meta charset="utf-8">
<title>${url}</title>
<link rel="canonical" href="${url}">
<meta http-equiv="refresh" content="0; url=${href}">
<a href="${href}">${url}</a>
</html>
`;
}
