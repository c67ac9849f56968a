import { CONFIG_FILE } from '../config/load.ts';
import { splitUrl } from '../content/links/link-resolver.ts';
import { createMainChannel, listListingChannels } from '../feeds/channel.ts';
import { matchExtraFeed } from '../feeds/extra-feeds.ts';
import { isCompanionRoute } from '../model/companion.ts';
import { decodePath, feedPaths, hrefOf } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { findOutput, type OutputFiles } from './output.ts';

// Checks the addresses in the config's `menu` and `feeds.extra` against the files that the build will write.

const CONFIG_LOCATION = { file: CONFIG_FILE };

/** Warns of each link in the config's `menu` that leads to an address which the site does not have. */
export function warnAboutMenuLinks(site: Site, outputs: OutputFiles, problems: Problems): void {
  if (!site.structure?.menu.isCustom) return;
  for (const { label, href } of site.structure.menu.header) {
    const path = decodePath(splitUrl(href)[0]);
    if (!path.startsWith('/') || findOutput(outputs, path)) continue;
    if (site.companionUrl && isCompanionRoute(hrefOf(site, path))) continue;
    const cause = `The \`menu\` link "${label}" is broken: the site has no ${path}.`;
    problems.warn(CONFIG_LOCATION, cause, 'Correct it or, if another program serves it, write its full URL.');
  }
}

/** Warns of each entry of `feeds.extra` that names no list, or whose address is used by something else. */
export function warnAboutExtraFeeds(site: Site, outputs: OutputFiles, problems: Problems): void {
  const { extra = [] } = site.feeds;
  if (extra.length === 0) return;
  const channels = [createMainChannel(site), ...listListingChannels(site)];
  const extraPaths = new Set<string>();
  for (const [index, feed] of extra.entries()) {
    const key = `\`feeds.extra[${index}]\``;
    const matches = matchExtraFeed(feed, channels);
    if (matches.length === 0) {
      const fix = 'Set `list` to the address of a tag, a series or a group, such as "/tags/:slug/".';
      problems.warn(CONFIG_LOCATION, `${key} gives no feed: the site has no list at ${feed.list}.`, fix);
    }
    for (const [path, channel] of matches) {
      const output = findOutput(outputs, path);
      const isSameFeed = feedPaths(site, channel.path)[feed.format] === path && !output?.origin;
      const isPublished = output?.isExtraFeed && !extraPaths.has(path);
      extraPaths.add(path);
      if (isSameFeed || isPublished) continue;
      const cause = `${key} gives no feed at ${path}: ${output?.origin?.file ?? 'another file'} uses that address.`;
      problems.warn(CONFIG_LOCATION, cause, 'Remove or move what stands there, or choose another `path`.');
    }
  }
}
