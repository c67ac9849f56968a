import { z } from 'zod';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { baseOfType, TENT_PROFILE_REL, tentInfoType } from '../../model/tent.ts';
import type { Person } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { declaredLinks, type Link } from '../core/links.ts';
import { entityFrom, entitySchema, jsonIn } from './wire.ts';

// Tent discovery: an entity's URL links to its profile, and the profile names the entity's API servers
// (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md).

export interface Discovered {
  /** The entity's name and URL. Its `id` is the canonical entity URL. */
  person: Person;
  /** The entity's API roots, in the order in which to try them. */
  servers: string[];
}

/** The limit on profile links and on servers. A remote server controls both lists, and each item may cost a request. */
const MOST_FALLBACKS = 3;

const coreSchema = z.object({ entity: entitySchema, servers: z.array(z.string()) });
const basicSchema = z.object({ name: z.string() }).catch({ name: '' });

/**
 * Discovers the entity at a URL. Returns undefined if the URL is not a Tent entity, and throws on a temporary failure.
 */
export async function discover(core: Core, entity: string): Promise<Discovered | undefined> {
  const found = await profileOf(core, entity);
  if (!found || found.person.id === entity) return found;
  // Any profile can claim to be any entity, so the claim counts only if that entity's own URL confirms it.
  const canonical = await profileOf(core, found.person.id);
  return canonical?.person.id === found.person.id ? canonical : undefined;
}

async function profileOf(core: Core, entity: string): Promise<Discovered | undefined> {
  let failure: unknown;
  for (const { url } of (await profileLinksOf(core, entity)).slice(0, MOST_FALLBACKS)) {
    try {
      const found = parseProfile(jsonIn(await read(await core.fetch(url, { headers: { accept: MEDIA_TYPES.tent } }))));
      if (found) return found;
    } catch (error) {
      failure = error;
    }
  }
  if (failure) throw failure;
  return undefined;
}

/** Finds the profile links in the Link header of a HEAD response, or failing that, in the page itself. */
async function profileLinksOf(core: Core, entity: string): Promise<Link[]> {
  const inHead = declaredLinks(await core.fetch(entity, { method: 'HEAD' }), '', TENT_PROFILE_REL);
  if (inHead.length > 0) return inHead;
  const page = await core.fetch(entity, { headers: { accept: 'text/html' } });
  return declaredLinks(page, await read(page), TENT_PROFILE_REL);
}

/** Returns the body, or an empty string for a permanent error. Throws for a 5xx or 429, which may be temporary. */
async function read(response: Response): Promise<string> {
  if (response.status >= 500 || response.status === 429) await requireSuccess(response);
  return response.ok ? response.text() : '';
}

function parseProfile(profile: unknown): Discovered | undefined {
  const section = (name: 'core' | 'basic'): unknown =>
    Object.entries(profile ?? {}).find(([type]) => baseOfType(type) === baseOfType(tentInfoType(name)))?.[1];
  const { data } = coreSchema.safeParse(section('core'));
  const servers = data?.servers.flatMap((server) => entityFrom(server) ?? []).slice(0, MOST_FALLBACKS) ?? [];
  if (!data || servers.length === 0) return undefined;
  return { person: { id: data.entity, url: data.entity, name: basicSchema.parse(section('basic')).name }, servers };
}
