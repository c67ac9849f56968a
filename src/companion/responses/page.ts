import { html, raw } from 'hono/html';
import type { SiteInfo } from '../../contract/site.ts';
import { stringsOf } from '../../language/strings.ts';
import { localeOf } from '../../theme/locale.ts';
import { stylesOf } from '../../theme/styles.ts';

export type Markup = ReturnType<typeof html>;

interface Page {
  title: string;
  content: Markup;
  /** The URL of the post that the reader came from, for the link back. */
  postUrl?: string;
  status?: number;
}

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'",
  'x-content-type-options': 'nosniff',
};

let styles: Promise<string> | undefined;

/** Renders a companion page for the site's readers, in the theme's colours. The page loads no other resource. */
export async function readerPage(site: SiteInfo, { title, content, postUrl, status }: Page): Promise<Response> {
  styles ??= stylesOf(['variables', 'base', 'responses', 'companion']);
  const strings = stringsOf(site);
  const page = await html`<!doctype html>
<html lang="${site.lang}" dir="${localeOf(site.lang).direction}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>${title} · ${site.title}</title>
<link rel="icon" href="data:,">
<style>${raw(await styles)}</style>
</head>
<body>
<main>
<header>
<a href="${site.url}">${site.title}</a>
<h1>${title}</h1>
</header>
${content}
<a class="thread-link" href="${postUrl ?? site.url}">${postUrl ? strings.backToPost : strings.backToSite}</a>
</main>
</body>
</html>
`;
  return new Response(page.toString(), { status, headers: HEADERS });
}

/** Renders a page with a short message, such as the outcome of a form that a reader sent. */
export function noticePage(
  site: SiteInfo,
  { text, ...page }: Omit<Page, 'content'> & { text: string },
): Promise<Response> {
  return readerPage(site, { ...page, content: html`<p>${text}</p>` });
}
