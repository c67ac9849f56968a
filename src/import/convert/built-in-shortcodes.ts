import { renderSVG } from 'uqr';
import { escapeHtml } from '../../model/escape.ts';
import { renderInlineMarkdown, type TemplateTagArguments } from './embeds.ts';

// Renders the shortcodes that come with Hugo (https://gohugo.io/shortcodes/), some of which Zola once had too. The
// import fetches nothing, so a post on X or Instagram becomes a link to it.

const QR_LEVELS = { low: 'L', medium: 'M', quartile: 'Q', high: 'H' } as const;
/** The most bytes that a QR code holds at its highest level of error correction. */
const MAX_QR_BYTES = 1273;

/** Returns the HTML of a built-in shortcode, or undefined if the name is not one or an argument is missing. */
export function renderBuiltInShortcode(name: string, args: TemplateTagArguments): string | undefined {
  const id = args.id ?? args[0];
  // Hugo's `_simple` variants, such as `vimeo_simple`, are rendered like the plain shortcodes.
  switch (name.replace(/_simple$/, '')) {
    case 'gist':
      return renderGist(args);
    case 'vimeo':
      return id && renderPlayer(`https://player.vimeo.com/video/${id}?dnt=1`, args.title ?? args[2] ?? 'Vimeo video');
    case 'streamable':
      return id && renderPlayer(`https://streamable.com/e/${id}`, 'Streamable video');
    case 'instagram':
      return id && renderQuotedLink(`https://www.instagram.com/p/${id}/`, 'instagram-media');
    case 'x':
    case 'tweet':
    case 'twitter': {
      // The oldest form gives only the id, for which `i` stands in for the user.
      const [user = 'i', status] = args[1] ? [args[0], args[1]] : [args.user, id];
      const url = args.url ?? (status && `https://x.com/${user}/status/${status}`);
      return url && renderQuotedLink(url, 'twitter-tweet');
    }
    case 'qr':
      return renderQrCode(args);
    case 'details':
      return renderDetailsStart(args);
    default:
      return undefined;
  }
}

function renderPlayer(url: string, title: string): string {
  return `<iframe src="${escapeHtml(url)}" title="${escapeHtml(title)}" width="560" height="315" loading="lazy" allowfullscreen></iframe>`;
}

/** The class is the one by which the service's script finds a post, if the owner adds that script. */
function renderQuotedLink(url: string, className: string): string {
  return `<blockquote class="${className}"><a href="${escapeHtml(url)}">${escapeHtml(url)}</a></blockquote>`;
}

/** GitHub's script shows the gist, as on the old site. The link is for feeds, which run no scripts. */
function renderGist({ 0: user, 1: id, 2: fileName, url, file = fileName }: TemplateTagArguments): string | undefined {
  const page = url ?? (user && `https://gist.github.com/${id ? `${user}/${id}` : user}`);
  if (!page?.startsWith('https://gist.github.com/')) return undefined;
  const script = escapeHtml(`${page}.js${file ? `?file=${encodeURIComponent(file)}` : ''}`);
  const link = `<a href="${escapeHtml(page)}">${escapeHtml(page)}</a>`;
  return `<div class="gist-embed"><script src="${script}"></script><noscript>${link}</noscript></div>`;
}

function renderQrCode({ text, level, scale, alt = text }: TemplateTagArguments): string | undefined {
  if (!text || Buffer.byteLength(text) > MAX_QR_BYTES) return undefined;
  const ecc = Object.entries(QR_LEVELS).find(([name]) => name === level)?.[1] ?? 'M';
  const svg = renderSVG(text, { ecc, border: 4, pixelSize: Number(scale) || 4 });
  const width = /viewBox="0 0 (\d+)/.exec(svg)?.[1];
  return svg.replace('<svg ', () => `<svg role="img" aria-label="${escapeHtml(alt ?? '')}" width="${width}" `);
}

/** Renders only the opening of `details`. The caller writes `</details>` in place of the closing shortcode. */
function renderDetailsStart(args: TemplateTagArguments): string {
  const attributes = ['class', 'name', 'title'].map((key) => (args[key] ? ` ${key}="${escapeHtml(args[key])}"` : ''));
  const open = args.open === 'true' || args.open === '1' ? ' open' : '';
  const summary = renderInlineMarkdown(args.summary ?? args[0] ?? args.title ?? 'Details');
  return `<details${attributes.join('')}${open}><summary>${summary}</summary>`;
}
