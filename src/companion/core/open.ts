import type { Config } from '../../config/schema.ts';
import type { Database } from '../store/database.ts';
import { Blocks } from './blocks.ts';
import { Contacts } from './contacts.ts';
import type { Core } from './core.ts';
import { Jobs } from './jobs.ts';
import { Nonces } from './nonces.ts';
import { Posts } from './posts.ts';
import { Responses } from './responses.ts';
import { Settings } from './settings.ts';

type Given = Pick<Core, 'url' | 'allowPrivateNetwork' | 'fetch' | 'liveSite' | 'log'> & {
  config: Config;
  database: Database;
};

/** Builds the `Core` that all protocols share, by adding the database-backed stores to the given dependencies. */
export function openCore(given: Given): Core {
  const { config, database } = given;
  const settings = new Settings(database);
  const blocks = new Blocks(database);
  const followings = new Contacts(database, 'following');
  return {
    ...given,
    settings,
    blocks,
    followings,
    followers: new Contacts(database, 'follower'),
    nonces: new Nonces(database),
    jobs: new Jobs(database),
    posts: new Posts(database),
    responses: new Responses(database, config, blocks, followings),
    site: () => settings.get('site'),
  };
}
