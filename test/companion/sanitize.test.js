import { expect, test } from 'vitest';
import { sanitizeRemoteHtml } from '../../src/companion/core/sanitize.ts';

const BASE = 'https://social.example/notes/1';
const REL = 'rel="nofollow ugc noopener"';

test.for(['style', 'class', 'id', 'name', 'onclick', 'title', 'target'])(
  'the %s attribute is removed from remote HTML',
  (name) => {
    const html = `<p ${name}="x"><b ${name}="x">Hi</b><a ${name}="x" href="2">there</a></p>`;
    expect(sanitizeRemoteHtml(html, BASE)).toBe(
      `<p><b>Hi</b><a href="https://social.example/notes/2" ${REL}>there</a></p>`,
    );
  },
);

test.for(['data:text/html,x', 'javascript:x', 'file:///x', 'mailto:x@social.example'])(
  'a link to %s loses its href',
  (href) => {
    expect(sanitizeRemoteHtml(`<a href="${href}">Hi</a>`, BASE)).toBe(`<a ${REL}>Hi</a>`);
  },
);
