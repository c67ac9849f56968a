// Cleans the HTML of a reader's comment. Only formatting and links remain, so a comment can run nothing, and loads
// nothing from another server.

import sanitizeHtml from 'sanitize-html';

const ALLOWED_TAGS = `p br hr a b strong i em u s del ins sub sup q cite abbr code kbd pre blockquote ul ol li dl dt dd
  table thead tbody tr th td`.split(/\s+/);
/** Blocks that become paragraphs. A heading would disturb the outline of the page. */
const PARAGRAPH_TAGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6', 'address', 'figcaption'];
const MAX_DEPTH = 20;

function toLink(href = ''): sanitizeHtml.Tag {
  return { tagName: 'a', attribs: { href, rel: 'nofollow ugc noopener' } };
}

export function sanitizeComment(html: string): string {
  return sanitizeHtml(html, {
    allowedTags: ALLOWED_TAGS,
    allowedAttributes: { a: ['href', 'rel'], abbr: ['title'] },
    allowedSchemes: ['http', 'https'],
    nestingLimit: MAX_DEPTH,
    transformTags: {
      ...Object.fromEntries(PARAGRAPH_TAGS.map((name) => [name, 'p'])),
      a: (_tag, { href }) => toLink(href),
    },
  }).trim();
}
