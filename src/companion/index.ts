import { validate } from '../config/explain.ts';
import { configSchema, type WrittenConfig } from '../config/schema.ts';
import { Fault } from '../model/problem.ts';
import { assemble, type Companion } from './companion.ts';
import type { Database } from './store/database.ts';
import { openDatabase } from './store/open.ts';

export type { Companion };

/**
 * The database in which a companion keeps its data. Get one from `openStore`, and close it after the companion.
 *
 * @example
 * ```ts
 * const store: Store = await openStore('./companion-data');
 * await store.close();
 * ```
 */
export type Store = Pick<Database, 'close'>;

/**
 * The options of `createCompanion`.
 *
 * @example
 * ```ts
 * const options: CompanionOptions = {
 *   config: { title: 'My blog', url: 'https://blog.example/' },
 *   store: await openStore('./companion-data'),
 *   password: process.env.TENTPOST_PASSWORD,
 * };
 * ```
 */
export interface CompanionOptions {
  /** The site's config, which must include `url`. */
  config: WrittenConfig;
  /** The database, from `openStore`. */
  store: Store;
  /** The password for the owner's pages. Without one, nobody can sign in. */
  password?: string;
  /** The folder of the built site, which the companion serves if both have the same origin. */
  siteDir?: string;
  /** The site's git checkout. It is required if `companion.apps` is on. */
  root?: string;
  /** A private folder for queued uploads. It is required if `companion.apps` is on. */
  dataDir?: string;
  /** Lets the companion reach private addresses and use plain http, for local trials. Default: false. */
  allowPrivateNetwork?: boolean;
  /** Receives each line of the companion's log. Default: `console.error`. */
  log?: (line: string) => void;
}

/**
 * Opens a companion's database. `location` is either a PostgreSQL URL or a folder for a SQLite database, which is
 * created if needed.
 *
 * @example
 * ```ts
 * const store = await openStore(process.env.TENTPOST_DATABASE_URL ?? './companion-data');
 * ```
 */
export function openStore(location: string): Promise<Store> {
  return openDatabase(location);
}

/**
 * Creates a companion for any host that speaks standard `Request` and `Response`. It opens no port, and runs no jobs
 * until `start` or `work` is called. Throws if the config is invalid or has no `url`.
 *
 * @example
 * ```ts
 * import { createCompanion, openStore } from 'tentpost/companion';
 * import config from './tentpost.config.mjs';
 *
 * const companion = await createCompanion({ config, store: await openStore('./companion-data') });
 * companion.start();
 * export default { fetch: companion.fetch };
 * ```
 */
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
