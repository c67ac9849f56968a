import { z } from 'zod';
import { DEFAULT_IMAGE_SETTINGS } from '../media/settings.ts';
import { tagNamed } from '../model/tag.ts';
import { targetSchema } from './target.ts';
import { themeSchema } from './theme.ts';
import { entity, languageTag, sitePath, webUrl } from './values.ts';

/** Stands in for a `url` that is not set. */
export const LOCAL_URL = 'http://localhost:4321/';

const siteUrl = webUrl
  .refine((url) => !/[?#]/.test(url), 'must not have a query or a fragment')
  .transform((url) => {
    const { origin, pathname } = new URL(url);
    return origin + pathname.replace(/\/*$/, '/');
  });

const timezone = z.string().refine(isTimezone, 'must be an IANA time zone, such as "Europe/Lisbon"');

const permalink = z
  .string()
  .refine((pattern) => pattern.includes(':slug'), 'must contain :slug, as in "/:year/:month/:slug/"')
  .refine(
    (pattern) => !/:(?!slug|year|month|day)/.test(pattern),
    'can only have the placeholders :slug, :year, :month and :day',
  )
  .refine((pattern) => sitePath.safeParse(pattern).success, 'must be a path that stays inside the site');

const feedPath = sitePath.refine((path) => !path.endsWith('/'), 'must name a file, such as "/index.xml"');

const values = z.array(z.string().min(1)).default([]);

const domain = z
  .string()
  .refine(
    (name) => /^[^\s/:@]+$/.test(name) && URL.canParse(`http://${name}`),
    'must be a domain such as "example.org"',
  )
  .transform((name) => new URL(`http://${name}`).hostname);

const filters = z
  .array(
    z.strictObject({
      name: z.string().trim().min(1),
      type: z.enum(['show', 'block']),
      user_ids: values,
      hashtags: values,
      link_domains: z.array(domain).default([]),
      mention_user_ids: values,
    }),
  )
  .refine(
    (list) => new Set(list.map(({ name }) => tagNamed(name).slug)).size === list.length,
    'must each have a name of their own',
  );

export const BUNDLED_PLUGINS = ['search', 'math', 'toc', 'alerts', 'share-images'] as const;

export const configSchema = z.strictObject({
  /** Where the site is served. It may have a path. */
  url: siteUrl.optional(),
  /** Feed ids are derived from it, so that they survive a new domain. `tentpost init` writes one. */
  id: z.string().min(1).optional(),
  /** Default: the profile's name. */
  title: z.string().min(1).optional(),
  lang: languageTag.default('en'),
  /** For dates that are written without an offset. */
  timezone: timezone.default('UTC'),
  flavor: z.enum(['tfm', 'gfm']).default('tfm'),
  permalink: permalink.default('/posts/:slug/'),
  /** Who `@name` is. */
  people: z.record(z.string(), entity).default({}),
  /** App.net filters. Each gets a page and feeds. */
  filters: filters.default([]),
  feeds: z
    .strictObject({
      limit: z.int().min(1).max(1000).default(20),
      atom: feedPath.default('/feed.xml'),
      rss: feedPath.default('/rss.xml'),
      json: feedPath.default('/feed.json'),
      /** A WebSub hub, which the three main feeds name and a deploy pings. */
      hub: webUrl.transform((url) => new URL(url).href).optional(),
    })
    .prefault({}),
  images: z
    .strictObject({
      widths: z.array(z.int().min(16).max(8192)).min(1).default(DEFAULT_IMAGE_SETTINGS.widths),
      avif: z.boolean().default(DEFAULT_IMAGE_SETTINGS.avif),
      quality: z.int().min(1).max(100).default(DEFAULT_IMAGE_SETTINGS.quality),
    })
    .prefault({}),
  /** Another origin that serves the site's `/media/` and `/theme/`. */
  assetsUrl: siteUrl.optional(),
  theme: themeSchema.prefault({}),
  /** Each a plugin, the name of a bundled one, or either in a pair with its options. */
  plugins: z.array(z.unknown()).default([]),
  /** Where `tentpost publish` deploys. Default: `dist/`. */
  deploy: targetSchema.optional(),
  companion: z
    .strictObject({
      /** Its origin. Default: the site's. */
      url: siteUrl.refine((url) => new URL(url).pathname === '/', 'must be an origin, without a path').optional(),
      /** With `hold`, a stranger's text waits for the owner's approval. */
      moderation: z.enum(['hold', 'open']).default('hold'),
      /** Lets authorized apps write posts, as commits. */
      apps: z.boolean().default(false),
    })
    .optional(),
});

export type WrittenConfig = z.input<typeof configSchema>;
export type Config = z.output<typeof configSchema>;

/** The companion's origin, ending in a slash, if the site has one. */
export function companionUrlOf({ companion }: Config, siteUrl: string): string | undefined {
  return companion && (companion.url ?? new URL('/', siteUrl).href);
}

function isTimezone(name: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: name });
    return true;
  } catch {
    return false;
  }
}
