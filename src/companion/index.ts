import { validate } from '../config/explain.ts';
import { configSchema, type WrittenConfig } from '../config/schema.ts';
import { Fault } from '../model/problem.ts';
import { assemble, type Companion } from './companion.ts';
import type { Database } from './store/database.ts';
import { openDatabase } from './store/open.ts';

export type { Companion };

/** Where a companion keeps its data. */
export type Store = Pick<Database, 'close'>;

export interface CompanionOptions {
  /** The site's config, which must have its `url`. */
  config: WrittenConfig;
  /** From `openStore`. */
  store: Store;
  /** For the owner's pages. Without one, nobody can sign in. */
  password?: string;
  /** The built site, to serve from the same origin. */
  siteDir?: string;
  /** With `companion.apps`: the site's git checkout, and a private folder in which uploads wait. */
  root?: string;
  dataDir?: string;
  /** Let it reach private addresses and plain http, for local trials. */
  allowPrivateNetwork?: boolean;
  log?: (line: string) => void;
}

/** PostgreSQL for its URL. For a folder, SQLite in it: the folder is made if need be. */
export function openStore(location: string): Promise<Store> {
  return openDatabase(location);
}

/** The companion as one function from a Request to a Response, and the means to work its queue. */
export async function createCompanion({ config: written, store, ...options }: CompanionOptions): Promise<Companion> {
  const result = validate(configSchema, written);
  if ('complaints' in result)
    throw new Fault(result.complaints.map(({ cause }) => cause).join(' '), 'Correct the config.');
  const { url } = result.value;
  if (!url) throw new Fault('The config has no `url`.', "Set it to the site's address.");
  const { fetch, work, start, close } = await assemble({
    ...options,
    config: { ...result.value, url },
    database: store as Database,
  });
  return { fetch, work, start, close };
}
