import type { Config } from '../../config/schema.ts';
import type { Problems } from '../../model/problem.ts';
import type { SiteFiles } from '../files/site-files.ts';
import type { ContentHistory } from '../history/history.ts';
import type { Linker } from '../links/linker.ts';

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
