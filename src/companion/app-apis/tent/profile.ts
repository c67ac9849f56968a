import { Readable } from 'node:stream';
import { type Context, Hono } from 'hono';
import { z } from 'zod';
import type { IncomingFile } from '../../../authoring/input.ts';
import { toTentProfile } from '../../../feeds/tent.ts';
import { tentInfoTypeUri } from '../../../model/tent.ts';
import { tentApiRoot } from '../../federation/tent/peers.ts';
import { coversType } from '../../federation/tent/subscription.ts';
import { notFound, readJsonBody, sendTentJson, validate } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import { NO_SCOPE, withAppAuthorization } from './access.ts';
import { diffFields, invalidFieldError, UNKNOWN_KEYS_ERROR } from './changes.ts';
import { shortWebUrlSchema } from './registration.ts';
import { hasProfileType, hasScope, type TentAuthorization, typeNotAllowedError } from './scopes.ts';
import { requirePublicPermissions } from './submission.ts';

const [CORE_TYPE, BASIC_TYPE] = [tentInfoTypeUri('core'), tentInfoTypeUri('basic')];

const sectionSchema = z.looseObject({ permissions: z.record(z.string(), z.unknown()).nullish() });
const changesSchema = z.strictObject(
  {
    name: z.string().nullish(),
    bio: z.string().nullish(),
    avatar_url: shortWebUrlSchema.nullish(),
    website_url: z.null("it is always this site's URL").optional(),
  },
  UNKNOWN_KEYS_ERROR,
);

/**
 * Creates the routes with which a Tent app reads and edits the profile. A Tent profile has one section for each info
 * type URI. This site has `core` (the entity, which is the URL that identifies the user, and its servers) and
 * `basic` (name, bio and avatar).
 */
export function createProfileRoutes(services: AppServices): Hono {
  const { authoring, core, uploads } = services;

  /** Returns the sections that the app may read. Every app gets `core`, because discovery needs it. */
  async function buildVisibleProfile(authorization: TentAuthorization): Promise<Record<string, object>> {
    const site = await authoring.getSite();
    const licenses = new Set(site.posts.flatMap(({ license }) => license?.url ?? []));
    const sections = Object.entries(toTentProfile(site, tentApiRoot(core), [...licenses].sort()));
    const mayRead = (type: string): boolean =>
      type === CORE_TYPE || (hasScope(authorization, 'read_profile') && hasProfileType(authorization, type));
    return Object.fromEntries(sections.filter(([type]) => mayRead(type)));
  }

  async function readSection(c: Context, authorization: TentAuthorization): Promise<Response> {
    const type = [CORE_TYPE, BASIC_TYPE].find((candidate) => coversType(candidate, c.req.param('type') ?? ''));
    if (!type) throw notFound('part of the profile');
    const section = (await buildVisibleProfile(authorization))[type];
    if (!section) throw typeNotAllowedError(type);
    return sendTentJson(c, section);
  }

  async function downloadAvatar(url: string, appId: string): Promise<IncomingFile> {
    const response = await core.fetch(new URL(url)).catch(() => undefined);
    if (!response?.ok) throw invalidFieldError('avatar_url: the picture could not be fetched');
    const upload = await uploads.accept(appId, Readable.from(Buffer.from(await response.arrayBuffer())), 'avatar');
    if (upload.kind !== 'image') throw invalidFieldError('avatar_url: that is not a picture');
    return upload;
  }

  /** Updates the `basic` section. A field that the app leaves out stays as it is. */
  async function writeSection(c: Context, authorization: TentAuthorization): Promise<Response> {
    if (!coversType(BASIC_TYPE, c.req.param('type') ?? ''))
      throw invalidFieldError(`Only ${BASIC_TYPE} can be changed on this site.`);
    if (!hasProfileType(authorization, BASIC_TYPE)) throw typeNotAllowedError(BASIC_TYPE);
    const {
      permissions: _permissions,
      version: _version,
      ...sent
    } = requirePublicPermissions(await readJsonBody(c, sectionSchema));
    const before = { ...(await buildVisibleProfile(authorization))[BASIC_TYPE] };
    const { name, bio, avatar_url: url } = validate(diffFields(before, { ...before, ...sent }), changesSchema);
    const { app } = authorization;
    const avatar = typeof url === 'string' ? await downloadAvatar(url, app.id) : url;
    await authoring.updateProfile({ name, avatar, bio: typeof bio === 'string' ? { plain: bio } : bio }, app.name);
    return sendTentJson(c, await buildVisibleProfile(authorization));
  }

  async function rejectSectionDeletion(): Promise<never> {
    throw invalidFieldError('No part of the profile can be deleted. Set its fields to null instead.');
  }

  return new Hono()
    .get(
      '/profile',
      withAppAuthorization(services, NO_SCOPE, async (c, authorization) =>
        sendTentJson(c, await buildVisibleProfile(authorization)),
      ),
    )
    .get('/profile/:type', withAppAuthorization(services, NO_SCOPE, readSection))
    .put('/profile/:type', withAppAuthorization(services, 'write_profile', writeSection))
    .delete('/profile/:type', withAppAuthorization(services, 'write_profile', rejectSectionDeletion));
}
