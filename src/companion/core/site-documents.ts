import type { Manifest } from '../../feeds/manifest.ts';
import { type PortablePost, type PortableSite, postFrom } from '../../feeds/portable.ts';
import { digestOf } from '../../model/digest.ts';
import type { Post } from '../../model/post.ts';
import type { LiveSite } from './live-site.ts';

/** Gives the manifest, and a digest of it. */
export async function readManifest(site: LiveSite): Promise<[Manifest, string]> {
  const url = `${site.url}tentpost.json`;
  const text = await site.read(url);
  const manifest = parsed<Manifest>(url, text, ({ version, posts }) => version === 1 && Array.isArray(posts));
  if (manifest.profile.url !== site.url) {
    throw new Error(`The site was built for ${manifest.profile.url}, and the companion's config says ${site.url}.`);
  }
  return [manifest, digestOf(text ?? '')];
}

export async function readSite(site: LiveSite): Promise<PortableSite> {
  const url = `${site.url}profile.json`;
  return parsed<{ tentpost: PortableSite }>(url, await site.read(url), ({ tentpost }) => Boolean(tentpost)).tentpost;
}

/** Undefined if the site says that the object is gone. */
export async function readPost(site: LiveSite, url: string): Promise<Post | undefined> {
  const text = await site.read(url);
  return text === undefined
    ? undefined
    : postFrom(parsed<PortablePost>(url, text, ({ tentpost }) => Boolean(tentpost)));
}

function parsed<Document>(
  url: string,
  text: string | undefined,
  isRight: (document: Partial<Document>) => boolean,
): Document {
  if (text === undefined) throw new Error(`There is no ${url}. Build and publish the site.`);
  try {
    const document = JSON.parse(text);
    if (isRight(document)) return document;
  } catch {
    // Such as a host's own error page, sent with status 200.
  }
  throw new Error(`${url} is not what Tentpost writes there.`);
}
