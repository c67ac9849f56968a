import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import type { Protocol } from '../../core/core.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane, type NewJob } from '../../core/job-queue.ts';
import { RECEIVED_JOB } from '../../federation/tent/incoming.ts';
import { buildMacHeader } from '../../federation/tent/mac.ts';
import { toTentAnnouncement } from '../../federation/tent/outgoing.ts';
import type { AppServices } from '../shared/services.ts';
import { responseToAppPost } from './post-reader.ts';
import { mayReadPostType, TENT_APPS_PROTOCOL, type TentGrantDetails } from './scopes.ts';

interface NotificationPayload {
  grantId: string;
  post: { type: string };
}

const NOTIFY_JOB = 'tent.notify-app';

/**
 * Creates the jobs that send new posts to the notification URLs of Tent apps. An app gets each post that it may read,
 * whether this site published it or received it.
 */
export function createAppNotifications({ core, grants }: AppServices): Pick<Protocol, 'announce' | 'jobs'> {
  async function buildNotifyJobs(post: NotificationPayload['post'], title: string): Promise<NewJob[]> {
    return (await grants.list<TentGrantDetails>()).flatMap((grant) => {
      // An app has a key once it has finished its authorization.
      const isActiveTentApp = grant.app.protocol === TENT_APPS_PROTOCOL && grant.details.key;
      const url = isActiveTentApp && grant.details.notificationUrl;
      if (!url || !mayReadPostType(grant, post.type)) return [];
      const payload: NotificationPayload = { grantId: grant.id, post };
      const label = `${title} to the app ${grant.app.name}`;
      // `lane` throttles the requests to one host, and `sequence` delivers one app's posts in order.
      return [{ kind: NOTIFY_JOB, payload, label, lane: getHostLane(url), sequence: `tent app ${grant.id}` }];
    });
  }

  /** Runs as the job that is queued when a post from another Tent server has been stored, as a "response". */
  async function forwardReceivedPost(responseId: string): Promise<void> {
    const response = await core.responses.findById(responseId);
    if (!response || response.state === 'rejected') return;
    const jobs = await buildNotifyJobs(responseToAppPost(response), `Post by ${response.author.id}`);
    await core.database.transaction(async () => {
      for (const job of jobs) await core.jobs.addUntrusted(job);
    });
  }

  async function notify({ grantId, post }: NotificationPayload): Promise<void> {
    const { key, notificationUrl } = (await grants.findById<TentGrantDetails>(grantId))?.details ?? {};
    if (!key || !notificationUrl) return;
    const url = new URL(notificationUrl);
    const headers = { 'content-type': MEDIA_TYPES.tent, authorization: buildMacHeader(key, 'POST', url) };
    await requireSuccess(
      await core.fetch(url, { method: 'POST', headers, body: JSON.stringify(post), redirect: 'manual' }),
    );
  }

  return {
    async announce(announcement) {
      // An announcement is a new, edited or deleted post of this site, or a change to its profile.
      const { post, title } = toTentAnnouncement(announcement);
      for (const job of await buildNotifyJobs(post, title)) await core.jobs.add(job);
    },
    jobs: { [RECEIVED_JOB]: { run: forwardReceivedPost }, [NOTIFY_JOB]: { run: notify } },
  };
}
