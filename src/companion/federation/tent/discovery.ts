import { z } from 'zod';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import { stripTypeVersion, TENT_PROFILE_REL, tentInfoTypeUri } from '../../../model/tent.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { type ExtractedLink, findLinksByRel } from '../../core/links.ts';
import { entitySchema, normalizeEntity, tryParseJson } from './wire.ts';

// Tent discovery. An "entity" is a user's URL. It links to their profile, which names their API servers
// (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md).

export interface DiscoveredTentEntity {
  /** The entity's name and URL. Its `id` is the canonical entity URL. */
  person: RemotePerson;
  /** The entity's API roots, in the order in which to try them. */
  servers: string[];
}

/** The limit on profile links and on servers. A remote server controls both lists, and each item may cost a request. */
const MAX_FALLBACKS = 3;

// A profile is an object of sections, keyed by type URI. These are the two sections that the companion reads.
const coreSchema = z.object({ entity: entitySchema, servers: z.array(z.string()) });
const basicSchema = z.object({ name: z.string() }).catch({ name: '' });

/**
 * Discovers the entity at a URL. Returns undefined if the URL is not a Tent entity, and throws on a temporary failure.
 */
export async function discoverEntity(core: Core, entity: string): Promise<DiscoveredTentEntity | undefined> {
  const discovered = await fetchProfile(core, entity);
  if (!discovered || discovered.person.id === entity) return discovered;
  // Any profile can claim to be any entity, so the claim counts only if that entity's own URL confirms it.
  const canonical = await fetchProfile(core, discovered.person.id);
  return canonical?.person.id === discovered.person.id ? canonical : undefined;
}

async function fetchProfile(core: Core, entity: string): Promise<DiscoveredTentEntity | undefined> {
  let lastError: unknown;
  for (const { url } of (await fetchProfileLinks(core, entity)).slice(0, MAX_FALLBACKS)) {
    try {
      const response = await core.fetch(url, { headers: { accept: MEDIA_TYPES.tent } });
      const discovered = parseProfile(tryParseJson(await readTextIfOk(response)));
      if (discovered) return discovered;
    } catch (error) {
      lastError = error;
    }
  }
  if (lastError) throw lastError;
  return undefined;
}

/** Finds the profile links in the Link header of a HEAD response, or failing that, in the page itself. */
async function fetchProfileLinks(core: Core, entity: string): Promise<ExtractedLink[]> {
  const head = await core.fetch(entity, { method: 'HEAD' });
  // A HEAD response has no HTML to search, hence the empty string.
  const headerLinks = findLinksByRel(head, '', TENT_PROFILE_REL);
  if (headerLinks.length > 0) return headerLinks;
  const page = await core.fetch(entity, { headers: { accept: 'text/html' } });
  return findLinksByRel(page, await readTextIfOk(page), TENT_PROFILE_REL);
}

/** Returns the body, or an empty string for a permanent error. Throws for a 5xx or 429, which may be temporary. */
async function readTextIfOk(response: Response): Promise<string> {
  if (response.status >= 500 || response.status === 429) await requireSuccess(response);
  return response.ok ? response.text() : '';
}

function parseProfile(profile: unknown): DiscoveredTentEntity | undefined {
  const findSection = (name: 'core' | 'basic'): unknown => {
    const baseType = stripTypeVersion(tentInfoTypeUri(name));
    const [, section] = Object.entries(profile ?? {}).find(([type]) => stripTypeVersion(type) === baseType) ?? [];
    return section;
  };
  const { data } = coreSchema.safeParse(findSection('core'));
  const servers = data?.servers.flatMap((server) => normalizeEntity(server) ?? []).slice(0, MAX_FALLBACKS) ?? [];
  if (!data || servers.length === 0) return undefined;
  return { person: { id: data.entity, url: data.entity, name: basicSchema.parse(findSection('basic')).name }, servers };
}
