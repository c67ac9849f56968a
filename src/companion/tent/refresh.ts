import type { Core } from '../core/core.ts';
import type { JobHandler } from '../core/worker.ts';
import { discover } from './discovery.ts';
import { TENT } from './peers.ts';

/** Creates the job that fetches a Tent contact's name and servers again, after it has announced a profile change. */
export function refreshJob(core: Core): JobHandler<string> {
  return {
    async run(entity) {
      const found = await discover(core, entity);
      if (found?.person.id !== entity) return;
      await core.database.transaction(async () => {
        for (const contacts of [core.followers, core.followings]) {
          const known = await contacts.get<object>(TENT, entity);
          if (known) await contacts.save(TENT, found.person, { ...known.details, servers: found.servers }, known.state);
        }
      });
    },
  };
}
