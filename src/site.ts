import { sharedSite } from './build/shared-site.ts';
import type { Site } from './model/site.ts';

// The entry point `tentpost/site`: what a site's own Astro pages and components import.

export { assetHrefOf, hrefOf, urlOf } from './model/paths.ts';

/**
 * Returns the site with its posts, for a page in `src/pages/`. Drafts are included only in a preview.
 *
 * @example
 * ```js
 * import { getSite } from 'tentpost/site';
 *
 * const site = await getSite();
 * const latest = site.posts.slice(0, 5);
 * ```
 */
export async function getSite(): Promise<Site> {
  const read = sharedSite();
  if (read) return read();
  throw new Error(
    'getSite() is for pages in src/pages/, with the integration from tentpost/astro. ' +
      'A component of the theme has Astro.locals.tentpost.site.',
  );
}
