import { readFileSync } from 'node:fs';
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { definePlugin, digestOf, type Post, type Site } from '../../src/index.ts';
import { type Card, drawCard, HEIGHT, type Look, WIDTH } from './card.ts';

// The bundled `share-images` plugin. It draws a card, an image with the post's title, for the link preview (`og:image`)
// of each post that has no image to show.

/** Part of every card's URL. Hosts and browsers cache a card for good, so increase this when the drawing changes. */
const DESIGN = 1;

const fontDigests = new WeakMap<Look, string>();

/** Returns true for a post without images, and for one whose images are hidden behind a content warning. */
function needsCard(post: Post): boolean {
  return Boolean(post.contentWarning) || !(post.photo || post.body.images.length > 0);
}

/** Returns the texts for a post's card. Of a post with a content warning, only the title and the warning are shown. */
function cardOf(site: Site, post: Post): Card {
  const dates = new Intl.DateTimeFormat([site.lang, 'en'], { dateStyle: 'long', timeZone: 'UTC', calendar: 'gregory' });
  return {
    site: site.title,
    headline: post.title || post.contentWarning || post.excerpt || site.profile.name,
    note: (post.title && (post.contentWarning || post.summary)) || '',
    date: dates.format(new Date(post.published.day)),
  };
}

/** Returns a digest of everything that affects the card's pixels. The digest names the card's URL and cache file. */
function digestOfCard(card: Card, look: Look): string {
  if (look.font && !fontDigests.has(look)) fontDigests.set(look, digestOf(readFileSync(look.font.file)));
  return digestOf(JSON.stringify([DESIGN, card, look.colors, look.font?.family, fontDigests.get(look)]));
}

function pathOf(digest: string): string {
  return `/media/${digest}/card.png`;
}

/**
 * Returns the card cached in `file`, or draws and caches it. The file starts with a line that holds the PNG's digest,
 * so that a damaged card is detected and drawn again.
 */
async function cached(file: string, draw: () => Promise<Buffer>): Promise<Buffer> {
  const kept = await readFile(file).catch(() => Buffer.alloc(0));
  const start = kept.indexOf('\n') + 1;
  if (kept.toString('latin1', 0, start) === `${digestOf(kept.subarray(start))}\n`) return kept.subarray(start);
  const drawn = await draw();
  await writeFile(file, [`${digestOf(drawn)}\n`, drawn]);
  return drawn;
}

export default definePlugin<Look>({
  name: 'share-images',
  schema({ z, path }) {
    const color = z.string().regex(/^#[\da-f]{6}$/i, 'must be a colour such as #0d6a5d');
    const colors = { paper: color.default('#faf9f5'), ink: color.default('#1b2a2b'), accent: color.default('#0d6a5d') };
    return z.strictObject({
      colors: z.strictObject(colors).prefault({}),
      font: z.strictObject({ file: path, family: z.string() }).optional(),
    });
  },
  hooks: {
    'context:post'(data, { site, post }, { options }) {
      if (data.image || !post || !needsCard(post)) return data;
      const card = cardOf(site, post);
      const path = pathOf(digestOfCard(card, options));
      return { ...data, image: { path, width: WIDTH, height: HEIGHT, alt: card.headline } };
    },
  },
  async routes(site, { options, cacheDir }) {
    const posts = [...site.posts, ...site.unlisted].flatMap((post) => [post, ...post.photos]);
    const cards = posts.filter(needsCard).map((post) => cardOf(site, post));
    const byDigest = new Map(cards.map((card) => [digestOfCard(card, options), card]));
    // Cached cards that no post uses any more are deleted.
    for (const name of await readdir(cacheDir)) {
      if (!byDigest.has(name)) await rm(join(cacheDir, name), { force: true });
    }
    return Object.fromEntries(
      [...byDigest].map(([digest, card]) => [
        pathOf(digest),
        () => cached(join(cacheDir, digest), () => drawCard(card, options)),
      ]),
    );
  },
});
