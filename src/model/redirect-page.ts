import { escapeHtml } from './escape.ts';

/**
 * Renders the page that is served at a former address. It redirects with a `meta` refresh, which works on any static
 * host. `href` is the link to the new address, and `url` is its absolute form.
 */
export function redirectPage({ lang, href, url = href }: { lang: string; href: string; url?: string }): string {
  return `<!doctype html>
<html lang="${escapeHtml(lang)}">
<meta charset="utf-8">
<title>${escapeHtml(url)}</title>
<link rel="canonical" href="${escapeHtml(url)}">
<meta http-equiv="refresh" content="0; url=${escapeHtml(href)}">
<a href="${escapeHtml(href)}">${escapeHtml(url)}</a>
</html>
`;
}
