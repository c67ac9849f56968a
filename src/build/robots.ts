import { hrefOf, urlOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import type { OutputFile } from './output.ts';
import type { OutputRegistry } from './output-registry.ts';

// The site's robots.txt, which allows everything and names the sitemap.

const ROBOTS_PATH = '/robots.txt';

/**
 * Registers robots.txt, unless the site has its own from any source. A site under a base path gets none, because
 * crawlers read the file only at the root of a host (RFC 9309, section 2.3).
 */
export function registerRobotsFile(registry: OutputRegistry, site: Site): void {
  if (hrefOf(site, ROBOTS_PATH) !== ROBOTS_PATH) return;
  const render = (): string => `User-agent: *\nAllow: /\n\nSitemap: ${urlOf(site, '/sitemap.xml')}\n`;
  const output: OutputFile = { path: ROBOTS_PATH, type: 'text/plain', yieldsToExistingFile: true, render };
  if (!registry.findConflict(output)) registry.register(output);
}
