import type { Config } from '../../config/schema.ts';
import { toUtcTimestamp } from '../../model/post.ts';
import type { Problems } from '../../model/problem.ts';
import type { SiteFiles } from '../files/site-files.ts';
import type { PageFields } from '../front-matter/fields.ts';
import { findHidingReason } from '../front-matter/visibility.ts';
import type { ContentHistory } from '../history/history.ts';
import type { Linker } from '../links/linker.ts';
import type { SourceFile } from '../sources/source-file.ts';

/** What `buildPost`, `buildPage` and `buildProfile` share while one site is read. */
export interface AssemblyContext {
  config: Config;
  siteId: string;
  now: Date;
  files: SiteFiles;
  history: ContentHistory;
  linker: Linker;
  problems: Problems;
}

/** Returns whether a post or page is one that only a preview includes, because its keys hide it at this time. */
export function isHiddenNow({ fields, visibility }: SourceFile<PageFields>, { config, now }: AssemblyContext): boolean {
  // `visibility` holds other blog tools' keys that hide a post, such as `password` or an expiry date.
  return fields.draft || findHidingReason(visibility, config.timezone, toUtcTimestamp(now.getTime())) !== undefined;
}
