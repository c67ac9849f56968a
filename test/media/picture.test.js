import { expect, test } from 'vitest';
import { renderPicture } from '../../src/media/picture-element.ts';

function createImage(widths, types = ['webp', 'jpeg']) {
  const renditions = types.flatMap((type) =>
    widths.map((width) => ({ path: `/${width}.${type}`, type: `image/${type}`, size: 1, width, height: width / 2 })),
  );
  return { digest: 'd', renditions, full: renditions.at(-1), thumbnail: renditions.at(-widths.length) };
}

function renderHtml(options, image = createImage([480, 960])) {
  return renderPicture(image, { locate: (path) => `/blog${path}`, alt: 'A tent', ...options });
}

test('offers AVIF, then WebP, then the fallback', () => {
  const sizes = 'sizes="(min-width: 42rem) 42rem, 100vw"';
  expect(renderHtml({}, createImage([480, 960], ['webp', 'avif', 'jpeg']))).toBe(
    [
      '<picture>',
      `<source type="image/avif" srcset="/blog/480.avif 480w, /blog/960.avif 960w" ${sizes}>`,
      `<source type="image/webp" srcset="/blog/480.webp 480w, /blog/960.webp 960w" ${sizes}>`,
      `<img src="/blog/960.jpeg" srcset="/blog/480.jpeg 480w, /blog/960.jpeg 960w" ${sizes}`,
      ' alt="A tent" loading="lazy" decoding="async" width="960" height="480">',
      '</picture>',
    ].join(''),
  );
});

test('a small picture has a truthful srcset, and is not stretched', () => {
  expect(renderHtml({}, createImage([300]))).toContain(
    'srcset="/blog/300.jpeg 300w" sizes="(min-width: 300px) 300px, 100vw"',
  );
});

test('an SVG has a size and no srcset', () => {
  expect(renderHtml({ eager: true }, createImage([300], ['svg+xml']))).toBe(
    '<picture><img src="/blog/300.svg+xml" alt="A tent" loading="eager" decoding="async" width="300" height="150"></picture>',
  );
});

test.each([
  [{ width: '200' }, ' width="200" height="100"'],
  [{ WIDTH: '200px' }, ' width="200px" height="100"'],
  [{ height: '50' }, ' width="100" height="50"'],
  [{ width: '10', height: '90' }, ' width="10" height="90"'],
  [{ width: '50%' }, ' width="50%"'],
  [{ width: '200', height: 'auto' }, ' width="200" height="100"'],
  [{ width: '' }, ' width="960" height="480"'],
])("the author's %j gives%s", (attributes, size) => {
  const found = renderHtml({ attributes }).match(/ (width|height)="[^"]*"/g);
  expect(found.sort().reverse().join('')).toBe(size);
});

test("the author's attributes take precedence, except for src and srcset", () => {
  const attributes = { class: 'wide', loading: 'lazy', sizes: '50vw', src: 'original.jpg', srcset: 'original.jpg 2x' };
  const result = renderHtml({ attributes, eager: true, sizes: '10vw' });
  expect(result.match(/(class|loading|sizes)="[^"]*"/g)).toEqual([
    'sizes="50vw"',
    'sizes="50vw"',
    'loading="lazy"',
    'class="wide"',
  ]);
  expect(result).not.toContain('original');
});

test("sizes follow the author's width", () => {
  expect(renderHtml({ attributes: { width: '200' } })).toContain('sizes="(min-width: 200px) 200px, 100vw"');
});

test('attribute values are escaped', () => {
  const text = '"><b>&';
  const result = renderHtml({ alt: text, sizes: text, locate: () => text, attributes: { title: text, [text]: 'x' } });
  expect(result).toContain('alt="&quot;&gt;&lt;b&gt;&amp;"');
  expect(result).not.toContain('<b>');
});
