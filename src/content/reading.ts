import type { Config } from '../config/schema.ts';
import type { Problems } from '../model/problem.ts';
import type { SiteFiles } from './files.ts';
import type { History } from './history/history.ts';
import type { Linker } from './linker.ts';

/** What `buildPost`, `buildPage` and `buildProfile` share while one site is read. */
export interface Reading {
  config: Config;
  siteId: string;
  now: Date;
  files: SiteFiles;
  history: History;
  linker: Linker;
  problems: Problems;
}
