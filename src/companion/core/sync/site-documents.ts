import { type InvalidManifestPost, type Manifest, parseManifestDocument } from '../../../contract/manifest.ts';
import { ContractError } from '../../../contract/parse.ts';
import { parsePostObject } from '../../../contract/post.ts';
import { parseUserObject, type SiteInfo } from '../../../contract/site.ts';
import { SCHEMA_VERSION } from '../../../contract/version.ts';
import { digestOf } from '../../../model/digest.ts';
import type { Post } from '../../../model/post.ts';
import type { LiveSite } from '../live-site.ts';

// Reads the live site's documents and validates them against the "contract" in src/contract/, which is the versioned
// schema of the JSON files that the build publishes. The "manifest", /tentpost.json, is the index of the posts.

export interface FetchedManifest {
  manifest: Manifest;
  invalidPosts: InvalidManifestPost[];
  /** A digest of the manifest's text, which changes whenever the site's list of posts does. */
  digest: string;
}

export async function readManifest(site: LiveSite): Promise<FetchedManifest> {
  const url = `${site.url}tentpost.json`;
  const text = await readRequired(site, url);
  const { manifest, invalidPosts } = parseDocument(url, text, parseManifestDocument);
  if (manifest.profile.url !== site.url) {
    throw new Error(`The site was built for ${manifest.profile.url}, and the companion's config says ${site.url}.`);
  }
  return { manifest, invalidPosts, digest: digestOf(text) };
}

/** Reads the site's settings and profile, and the version of the contract that the site was built with. */
export async function readSiteInfo(site: LiveSite): Promise<{ site: SiteInfo; schemaVersion: number }> {
  const url = `${site.url}profile.json`;
  return parseDocument(url, await readRequired(site, url), parseUserObject);
}

/**
 * Reads a post's object, the JSON document at /objects/ID.json. Returns undefined only if the site says it is gone.
 * Throws a `ContractError` if the document is JSON but does not match the schema.
 */
export async function readPost(
  site: LiveSite,
  url: string,
): Promise<{ post: Post; schemaVersion: number } | undefined> {
  const text = await site.read(url);
  return text === undefined ? undefined : parseDocument(url, text, parsePostObject);
}

async function readRequired(site: LiveSite, url: string): Promise<string> {
  const text = await site.read(url);
  if (text === undefined) throw new Error(`There is no ${url}. Build and publish the site.`);
  return text;
}

function parseDocument<Result>(url: string, text: string, parse: (document: unknown) => Result): Result {
  let document: { tentpost?: { schemaVersion?: unknown } } | null;
  try {
    document = JSON.parse(text);
  } catch {
    // Some hosts send their own error page with status 200.
    throw new Error(`${url} is not what Tentpost writes there: it is not JSON.`);
  }
  try {
    return parse(document);
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    const isNewer = Number(document?.tentpost?.schemaVersion) > SCHEMA_VERSION;
    const hint = isNewer ? ' A newer Tentpost built the site, so upgrade the companion.' : '';
    throw new ContractError(`${url} is not what Tentpost writes there: ${error.message}${hint}`);
  }
}
