import type { Core } from '../../core/core.ts';
import type { JobHandler } from '../../core/worker.ts';
import { discoverEntity } from './discovery.ts';
import { TENT_PROTOCOL } from './peers.ts';

/** Creates the job that fetches a Tent contact's name and servers again, after it has announced a profile change. */
export function createRefreshJob(core: Core): JobHandler<string> {
  return {
    async run(entity) {
      // `entity` is the URL that identifies a Tent user. A profile that now names another entity is ignored.
      const discovered = await discoverEntity(core, entity);
      if (discovered?.person.id !== entity) return;
      await core.database.transaction(async () => {
        for (const contacts of [core.followers, core.followings]) {
          const contact = await contacts.get<object>(TENT_PROTOCOL, entity);
          if (contact)
            await contacts.save(
              TENT_PROTOCOL,
              discovered.person,
              { ...contact.details, servers: discovered.servers },
              contact.state,
            );
        }
      });
    },
  };
}
