import type { Site } from '../model/site.ts';

type ReadSite = () => Promise<Site>;

// Passes the site from Tentpost's build to `getSite()`, which the site's own Astro pages call.
// Vite gives those pages their own copy of this module, so the reader function is stored in a global. That also keeps
// the posts out of Vite's bundle.
const SITE = Symbol.for('tentpost.site');
const shared: { [SITE]?: ReadSite } = globalThis as object;

/** Sets the function that `getSite()` calls to get the site. Undefined clears it. */
export function shareSite(read: ReadSite | undefined): void {
  shared[SITE] = read;
}

export function sharedSite(): ReadSite | undefined {
  return shared[SITE];
}
