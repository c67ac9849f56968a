import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import type { Apps } from '../../apps/apps.ts';
import type { Protocol } from '../../core/core.ts';
import { requireSuccess } from '../../core/failure.ts';
import { laneOf, type NewJob } from '../../core/jobs.ts';
import { RECEIVED_JOB } from '../incoming.ts';
import { authorizationOf } from '../mac.ts';
import { newsOf } from '../outgoing.ts';
import { mayRead, TENT_APPS, type Terms } from './scopes.ts';
import { receivedPost } from './view.ts';

interface Notification {
  grantId: string;
  post: { type: string };
}

const NOTIFY_JOB = 'tent.notify-app';

/**
 * Creates the jobs that send new posts to the notification URLs of Tent apps. An app gets each post that it may read,
 * whether this site published it or received it.
 */
export function notifications({ core, grants }: Apps): Pick<Protocol, 'announce' | 'jobs'> {
  async function jobsFor(post: Notification['post'], title: string): Promise<NewJob[]> {
    return (await grants.list<Terms>()).flatMap((grant) => {
      const url = grant.app.protocol === TENT_APPS && grant.details.key && grant.details.notificationUrl;
      if (!url || !mayRead(grant, post.type)) return [];
      const payload: Notification = { grantId: grant.id, post };
      const label = `${title} to the app ${grant.app.name}`;
      return [{ kind: NOTIFY_JOB, payload, label, lane: laneOf(url), sequence: `tent app ${grant.id}` }];
    });
  }

  async function passOn(responseId: string): Promise<void> {
    const response = await core.responses.byId(responseId);
    if (!response || response.state === 'rejected') return;
    const jobs = await jobsFor(receivedPost(response), `Post by ${response.author.id}`);
    await core.database.transaction(async () => {
      for (const job of jobs) await core.jobs.addForStranger(job);
    });
  }

  async function notify({ grantId, post }: Notification): Promise<void> {
    const { key, notificationUrl } = (await grants.byId<Terms>(grantId))?.details ?? {};
    if (!key || !notificationUrl) return;
    const url = new URL(notificationUrl);
    const headers = { 'content-type': MEDIA_TYPES.tent, authorization: authorizationOf(key, 'POST', url) };
    await requireSuccess(
      await core.fetch(url, { method: 'POST', headers, body: JSON.stringify(post), redirect: 'manual' }),
    );
  }

  return {
    async announce(announcement) {
      const { post, title } = newsOf(announcement);
      for (const job of await jobsFor(post, title)) await core.jobs.add(job);
    },
    jobs: { [RECEIVED_JOB]: { run: passOn }, [NOTIFY_JOB]: { run: notify } },
  };
}
