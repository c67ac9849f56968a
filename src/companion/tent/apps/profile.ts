import { Readable } from 'node:stream';
import { type Context, Hono } from 'hono';
import { z } from 'zod';
import type { IncomingFile } from '../../../authoring/input.ts';
import { tentProfile } from '../../../feeds/tent.ts';
import { tentInfoType } from '../../../model/tent.ts';
import type { Apps } from '../../apps/apps.ts';
import { apiRoot } from '../peers.ts';
import { coversType } from '../subscription.ts';
import { answer, bodyOf, checked, notFound } from '../wire.ts';
import { asApp } from './access.ts';
import { CANNOT_KEEP, changesBetween, invalid } from './changes.ts';
import { webUrl } from './registration.ts';
import { type Authorization, hasProfileType, hasScope, typeRefused } from './scopes.ts';
import { publicOnly } from './submission.ts';

const [CORE, BASIC] = [tentInfoType('core'), tentInfoType('basic')];

const sectionSchema = z.looseObject({ permissions: z.record(z.string(), z.unknown()).nullish() });
const changesSchema = z.strictObject(
  {
    name: z.string().nullish(),
    bio: z.string().nullish(),
    avatar_url: webUrl.nullish(),
    website_url: z.null("it is always this site's URL").optional(),
  },
  CANNOT_KEEP,
);

/**
 * Creates the routes with which a Tent app reads and edits the profile. A Tent profile has one section for each info
 * type URI. This site has `core` (the entity and its servers) and `basic` (name, bio and avatar).
 */
export function profileRoutes(apps: Apps): Hono {
  const { author, core, uploads } = apps;

  /** Returns the sections that the app may read. Every app gets `core`, because discovery needs it. */
  async function profileFor(authorization: Authorization): Promise<Record<string, object>> {
    const site = await author.site();
    const licenses = new Set(site.posts.flatMap(({ license }) => license?.url ?? []));
    const sections = Object.entries(tentProfile(site, apiRoot(core), [...licenses].sort()));
    const mayRead = (type: string): boolean =>
      type === CORE || (hasScope(authorization, 'read_profile') && hasProfileType(authorization, type));
    return Object.fromEntries(sections.filter(([type]) => mayRead(type)));
  }

  async function readSection(c: Context, authorization: Authorization): Promise<Response> {
    const type = [CORE, BASIC].find((one) => coversType(one, c.req.param('type') ?? ''));
    if (!type) throw notFound('part of the profile');
    const section = (await profileFor(authorization))[type];
    if (!section) throw typeRefused(type);
    return answer(c, section);
  }

  async function pictureAt(url: string, appId: string): Promise<IncomingFile> {
    const response = await core.fetch(new URL(url)).catch(() => undefined);
    if (!response?.ok) throw invalid('avatar_url: the picture could not be fetched');
    const upload = await uploads.accept(appId, Readable.from(Buffer.from(await response.arrayBuffer())), 'avatar');
    if (upload.kind !== 'image') throw invalid('avatar_url: that is not a picture');
    return upload;
  }

  /** Updates the `basic` section. A field that the app leaves out stays as it is. */
  async function writeSection(c: Context, authorization: Authorization): Promise<Response> {
    if (!coversType(BASIC, c.req.param('type') ?? '')) throw invalid(`Only ${BASIC} can be changed on this site.`);
    if (!hasProfileType(authorization, BASIC)) throw typeRefused(BASIC);
    const { permissions: _permissions, version: _version, ...sent } = publicOnly(await bodyOf(c, sectionSchema));
    const before = { ...(await profileFor(authorization))[BASIC] };
    const { name, bio, avatar_url: url } = checked(changesBetween(before, { ...before, ...sent }), changesSchema);
    const { app } = authorization;
    const avatar = typeof url === 'string' ? await pictureAt(url, app.id) : url;
    await author.updateProfile({ name, avatar, bio: typeof bio === 'string' ? { plain: bio } : bio }, app.name);
    return answer(c, await profileFor(authorization));
  }

  async function keepSection(): Promise<never> {
    throw invalid('No part of the profile can be deleted. Set its fields to null instead.');
  }

  return new Hono()
    .get(
      '/profile',
      asApp(apps, undefined, async (c, authorization) => answer(c, await profileFor(authorization))),
    )
    .get('/profile/:type', asApp(apps, undefined, readSection))
    .put('/profile/:type', asApp(apps, 'write_profile', writeSection))
    .delete('/profile/:type', asApp(apps, 'write_profile', keepSection));
}
