import { expect, test } from 'vitest';
import { createJpeg } from '../support/pictures.js';
import { buildSite, formatPost } from '../support/sites.js';

test("an unlisted album's photos are unlisted too, and its tags have no page to link to", async () => {
  const site = await buildSite({
    'content/trip/index.md': formatPost(
      { type: 'album', title: 'Trip', unlisted: true, photos: ['a.jpg'] },
      'At #hideout',
    ),
    'content/trip/a.jpg': await createJpeg(),
  });
  const [album] = site.model.unlisted;
  const pages = [album, ...album.photos].map(({ path }) => site.read(`${path}index.html`));
  expect(pages.map((page) => /name="robots" content="noindex/.test(page))).toEqual([true, true]);
  expect(pages[0]).toMatch(/href="[^"]*\/tags\/"[^>]*>#(<[^>]*>)?hideout/);
  expect(pages[0]).not.toContain('/tags/hideout');
});
