import { escapeHtml } from './escape.ts';

/** What stands at a former address: a redirect that needs nothing of the host. `url` is `href` in full. */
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
