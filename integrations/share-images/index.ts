import { readFileSync } from 'node:fs';
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { definePlugin, digestOf, findPreviewPicture, type Post, type Site } from '../../src/index.ts';
import { type CardStyle, type CardText, drawCard, HEIGHT, WIDTH } from './card.ts';

// The bundled `share-images` plugin. It draws a card, an image with the post's title, for the link preview (`og:image`)
// of each post that has no image to show.

/** Part of every card's URL. Hosts and browsers cache a card for good, so increase this when the drawing changes. */
const DESIGN_VERSION = 1;

/** Caches the digest of each style's font file, so that the file is read only once. */
const fontDigests = new WeakMap<CardStyle, string>();

/** Returns true for a post without images, and for one whose images are SVG or are behind a content warning. */
function needsCard(post: Post): boolean {
  return findPreviewPicture(post) === undefined;
}

/** Returns the texts for a post's card. Of a post with a content warning, only the title and the warning are shown. */
function buildCardText(site: Site, post: Post): CardText {
  // `published.day` is a date without a time, which `Date` reads as midnight UTC.
  const dateFormat = new Intl.DateTimeFormat([site.lang, 'en'], {
    dateStyle: 'long',
    timeZone: 'UTC',
    calendar: 'gregory',
  });
  return {
    site: site.title,
    headline: post.title || post.contentWarning || post.excerpt || site.profile.name,
    note: (post.title && (post.contentWarning || post.summary)) || '',
    date: dateFormat.format(new Date(post.published.day)),
  };
}

/** Returns a digest of everything that affects the card's pixels. The digest names the card's URL and cache file. */
function computeCardDigest(card: CardText, style: CardStyle): string {
  if (style.font && !fontDigests.has(style)) fontDigests.set(style, digestOf(readFileSync(style.font.file)));
  return digestOf(JSON.stringify([DESIGN_VERSION, card, style.colors, style.font?.family, fontDigests.get(style)]));
}

function cardPath(digest: string): string {
  return `/media/${digest}/card.png`;
}

/**
 * Returns the card cached in `file`, or draws and caches it. The file starts with a line that holds the PNG's digest,
 * so that a damaged card is detected and drawn again.
 */
async function readOrDrawCard(file: string, draw: () => Promise<Buffer>): Promise<Buffer> {
  const stored = await readFile(file).catch(() => Buffer.alloc(0));
  const pngStart = stored.indexOf('\n') + 1;
  const digestLine = stored.toString('latin1', 0, pngStart);
  const storedPng = stored.subarray(pngStart);
  if (digestLine === `${digestOf(storedPng)}\n`) return storedPng;
  const drawn = await draw();
  await writeFile(file, [`${digestOf(drawn)}\n`, drawn]);
  return drawn;
}

export default definePlugin<CardStyle>({
  name: 'share-images',
  schema({ z, path }) {
    const color = z.string().regex(/^#[\da-f]{6}$/i, 'must be a colour such as #0d6a5d');
    const colors = { paper: color.default('#faf9f5'), ink: color.default('#1b2a2b'), accent: color.default('#0d6a5d') };
    return z.strictObject({
      // `prefault` parses `{}` if `colors` is absent, so that each colour gets its default.
      colors: z.strictObject(colors).prefault({}),
      font: z.strictObject({ file: path, family: z.string() }).optional(),
    });
  },
  hooks: {
    'context:post'(data, { site, post }, { options }) {
      // The theme uses `data.image` as the page's link preview. An image that an earlier plugin has set is kept.
      if (data.image || !post || !needsCard(post)) return data;
      const card = buildCardText(site, post);
      const path = cardPath(computeCardDigest(card, options));
      return { ...data, image: { path, width: WIDTH, height: HEIGHT, alt: card.headline } };
    },
  },
  async routes(site, { options, cacheDir }) {
    const posts = [...site.posts, ...site.unlisted].flatMap((post) => [post, ...post.photos]);
    const cards = posts.filter(needsCard).map((post) => buildCardText(site, post));
    const byDigest = new Map(cards.map((card) => [computeCardDigest(card, options), card]));
    // Cached cards that no post uses any more are deleted.
    for (const name of await readdir(cacheDir)) {
      if (!byDigest.has(name)) await rm(join(cacheDir, name), { force: true });
    }
    return Object.fromEntries(
      [...byDigest].map(([digest, card]) => [
        cardPath(digest),
        () => readOrDrawCard(join(cacheDir, digest), () => drawCard(card, options)),
      ]),
    );
  },
});
