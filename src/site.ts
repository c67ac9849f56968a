import { sharedSite } from './build/shared-site.ts';
import type { Site } from './model/site.ts';

// `tentpost/site`: what a site's own Astro pages and components import.

export { assetHrefOf, hrefOf, urlOf } from './model/paths.ts';

/** The site with its posts, for a page in `src/pages/`. Only a preview has drafts among them. */
export async function getSite(): Promise<Site> {
  const read = sharedSite();
  if (read) return read();
  throw new Error(
    'getSite() is for pages in src/pages/, with the integration from tentpost/astro. ' +
      'A component of the theme has Astro.locals.tentpost.site.',
  );
}
