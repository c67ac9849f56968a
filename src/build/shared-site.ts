import type { Site } from '../model/site.ts';

type SiteReader = () => Promise<Site>;

// Passes the site from Tentpost's build to `getSite()`, which the site's own Astro pages call.
// Vite gives those pages their own copy of this module, so the reader function is stored in a global. That also keeps
// the posts out of Vite's bundle.
const SITE_KEY = Symbol.for('tentpost.site');
const shared: { [SITE_KEY]?: SiteReader } = globalThis as object;

/** Sets the function that `getSite()` calls to get the site. Undefined clears it. */
export function setSiteReader(read: SiteReader | undefined): void {
  shared[SITE_KEY] = read;
}

export function getSiteReader(): SiteReader | undefined {
  return shared[SITE_KEY];
}
