import type { Prepared } from '../build/prepare.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { type Manifest, manifestOf } from '../feeds/manifest.ts';
import type { Problems } from '../model/problem.ts';
import { type News, newsBetween } from './news.ts';

/** Checks what only matters in going live. Gives the news, or undefined with errors reported. */
export function vet({ config, content }: Prepared, live: Manifest | undefined, problems: Problems): News | undefined {
  if (!config.url) {
    const fix = "Set `url: 'https://example.org/'` to the address at which readers will find it.";
    problems.error({ file: CONFIG_FILE }, 'The site cannot be published without a `url`.', fix);
  }
  const liveIds = new Set(live?.posts.map(({ id }) => id));
  for (const { formerId, cause, fix, ...place } of content.renames) {
    if (liveIds.has(formerId)) problems.error(place, cause, fix);
  }
  return problems.hasErrors ? undefined : newsBetween(live, manifestOf(content.site));
}
