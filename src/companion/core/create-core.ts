import type { Config } from '../../config/schema.ts';
import type { Database } from '../store/database.ts';
import { Blocklist } from './blocklist.ts';
import { ContactStore } from './contacts.ts';
import type { Core } from './core.ts';
import { JobQueue } from './job-queue.ts';
import { NonceStore } from './nonces.ts';
import { PostStore } from './posts.ts';
import { ResponseStore } from './response-store.ts';
import { SettingsStore } from './settings.ts';

type CoreDependencies = Pick<Core, 'url' | 'allowPrivateNetwork' | 'fetch' | 'liveSite' | 'log'> & {
  config: Config;
  database: Database;
};

/** Builds the `Core` that all protocols share, by adding the database-backed stores to the given dependencies. */
export function createCore(dependencies: CoreDependencies): Core {
  const { config, database } = dependencies;
  const settings = new SettingsStore(database);
  const blocks = new Blocklist(database);
  const followings = new ContactStore(database, 'following');
  return {
    ...dependencies,
    settings,
    blocks,
    followings,
    followers: new ContactStore(database, 'follower'),
    nonces: new NonceStore(database),
    jobs: new JobQueue(database),
    posts: new PostStore(database),
    responses: new ResponseStore(database, config, blocks, followings),
    // Each time that the companion reads the published site, it stores the site's details under this setting.
    site: () => settings.get('site'),
  };
}
