import type { Site } from '../model/site.ts';

type ReadSite = () => Promise<Site>;

// Vite gives a site's pages their own copy of this module. A global reaches them, and keeps the posts out of the bundle.
const SITE = Symbol.for('tentpost.site');
const shared: { [SITE]?: ReadSite } = globalThis as object;

/** Sets what `getSite()` answers with. */
export function shareSite(read: ReadSite | undefined): void {
  shared[SITE] = read;
}

export function sharedSite(): ReadSite | undefined {
  return shared[SITE];
}
