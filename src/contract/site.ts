import { z } from 'zod';
import { jsonObjectSchema, languageTagSchema } from '../config/values.ts';
import type { Site, SiteIdentity } from '../model/site.ts';
import { pickAllowedKeys } from './allowed-keys.ts';
import { parseWithSchema } from './parse.ts';
import {
  absoluteUrlSchema,
  countSchema,
  editSchema,
  entitiesSchema,
  imageSchema,
  optional,
  photoSchema,
  rootedPathSchema,
  timestampSchema,
} from './values.ts';
import { SCHEMA_VERSION } from './version.ts';

// The site's settings and profile, as the build publishes them at /profile.json and the companion reads them back.

/** What the companion knows of the site apart from its posts. */
export type SiteInfo = SiteIdentity & Pick<Site, 'feeds'>;

const profileSchema = z.object({
  digest: z.string(),
  name: z.string(),
  username: z.string().min(1),
  bio: z.object({
    html: z.string(),
    portableHtml: z.string(),
    text: z.string(),
    entities: entitiesSchema,
    images: z.array(photoSchema),
  }),
  avatar: optional(imageSchema),
  cover: optional(imageSchema),
  links: z.array(z.object({ name: z.string(), url: z.string() })),
  type: z.enum(['human', 'bot', 'corporate', 'feed']),
  appData: jsonObjectSchema,
  alsoKnownAs: z.array(absoluteUrlSchema),
  movedTo: optional(absoluteUrlSchema),
  created: timestampSchema,
  edits: z.array(editSchema),
});

/** A site's override of a theme string: a text, or a text for each plural category (`one`, `other`, …). */
const themeStringSchema = z.union([z.string(), z.object({ other: z.string() }).catchall(z.string())]);

/** The value of `tentpost` in /profile.json. Its keys have the same meaning as the properties of `Site`. */
export const siteDataSchema = z.object({
  schemaVersion: countSchema.default(1),
  url: absoluteUrlSchema,
  assetsUrl: optional(absoluteUrlSchema),
  companionUrl: optional(absoluteUrlSchema),
  id: z.string(),
  title: z.string(),
  lang: languageTagSchema,
  timezone: z.string(),
  profile: profileSchema,
  feeds: z.object({
    limit: z.number(),
    atom: rootedPathSchema,
    rss: rootedPathSchema,
    json: rootedPathSchema,
    hub: optional(absoluteUrlSchema),
  }),
  theme: optional(z.object({ strings: z.record(z.string(), themeStringSchema) })),
});

/** Converts a site to the value of the `tentpost` key in /profile.json. */
export function toSiteData(site: SiteInfo): object {
  return pickAllowedKeys(siteDataSchema, { ...site, schemaVersion: SCHEMA_VERSION }) as object;
}

const userObjectSchema = z.object({ tentpost: siteDataSchema });

/** Reads /profile.json, an App.net User object. Throws a `ContractError` if it is invalid. */
export function parseUserObject(document: unknown): { site: SiteInfo; schemaVersion: number } {
  const { schemaVersion, ...site } = parseWithSchema(userObjectSchema, document).tentpost;
  return { site, schemaVersion };
}
