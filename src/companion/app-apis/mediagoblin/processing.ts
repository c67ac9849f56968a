import { AuthoringError, type PostInput } from '../../../authoring/input.ts';
import { type Core, requireSite } from '../../core/core.ts';
import { JobFailure, requireSuccess } from '../../core/job-failure.ts';
import { getHostLane } from '../../core/job-queue.ts';
import type { JobHandler } from '../../core/worker.ts';
import type { AppServices } from '../shared/services.ts';
import { toMediaInput } from './form.ts';
import { listMediaLocations, type MediaLocation, primaryMediaType } from './gallery.ts';

// A MediaGoblin submission is processed by three jobs, each of which enqueues the next: commit the post, poll until it
// is published, and send the app's callback (https://wiki.mediagoblin.org/index.php?title=API, "Submission"). The
// payloads are stored in the database, so their keys must not be renamed.

interface SubmissionPayload {
  /** The id of the new post. It is chosen in advance, so that a retried job finds the post it already created. */
  id: string;
  grantId: string;
  uploadId: string;
  /** The title, description, tags, author and license from the form. */
  details: PostInput;
  alt?: string;
  /** The URL to notify when the post is published or has failed. */
  callback?: string;
}

interface WatchPayload extends Pick<SubmissionPayload, 'id' | 'callback'> {
  /** When polling began, in milliseconds since the epoch. */
  since: number;
}

/** The callback's JSON: the fields that the wiki lists, plus the `id` and `state` that MediaGoblin itself sends. */
interface CallbackBody {
  id: string;
  state: 'processed' | 'failed';
  success: boolean;
  message?: string;
  location: MediaLocation[];
  mediatype?: string;
  permalink?: string;
}

const PROCESS_JOB = 'mediagoblin.process';
const WATCH_JOB = 'mediagoblin.watch';
const CALLBACK_JOB = 'mediagoblin.callback';
const DAY_MS = 86_400_000;
/** How long to poll for the post to be published before telling the app that it was not. */
const MAX_WATCH_MS = 3 * DAY_MS;
const MIN_POLL_DELAY_MS = 1000;
const MAX_POLL_DELAY_MS = 5 * 60_000;
/** The share of the time already waited that is added to the next delay. */
const POLL_BACKOFF_FACTOR = 0.25;

export function enqueueSubmission({ jobs }: Core, submission: SubmissionPayload): Promise<void> {
  return jobs.add({
    kind: PROCESS_JOB,
    payload: submission,
    lane: PROCESS_JOB,
    label: `Post the upload ${submission.id}`,
  });
}

export function createProcessingJobs(services: AppServices): Record<string, JobHandler> {
  const { authoring, core, grants, postCreators, uploads } = services;

  async function commitPost({ id, grantId, uploadId, details, alt }: SubmissionPayload): Promise<void> {
    const [grant, upload] = await Promise.all([grants.findById(grantId), uploads.get(uploadId)]);
    if (!(await authoring.findPost(id))) {
      if (!grant) throw new AuthoringError(400, "The app's access was revoked.", 'Ask the owner for it again.');
      if (!upload) throw new AuthoringError(404, 'The upload has expired.', 'Upload the file again.');
      await authoring.create({ ...details, ...toMediaInput(upload, alt) }, grant.app.name, id);
    }
    if (grant) await postCreators.record(id, grant.app.id, uploadId);
  }

  async function processSubmission(submission: SubmissionPayload): Promise<void> {
    const { id, uploadId, callback } = submission;
    // Each upload is committed once, so a retry does not recreate a post that has been deleted since.
    if (!(await postCreators.findPostIdByUpload(uploadId))) {
      await commitPost(submission).catch((error) => {
        // An error in the input will not go away on a retry. A 503, or an unexpected error, may.
        if (!(error instanceof AuthoringError) || error.status === 503) throw error;
        throw new JobFailure(`${error.message} ${error.fix}`, { isFinal: true });
      });
    }
    if (callback) await schedulePublishCheck({ id, callback, since: Date.now() });
  }

  /** Schedules the next check. The delay grows with the time already waited, from one second to five minutes. */
  function schedulePublishCheck(watch: WatchPayload): Promise<void> {
    const waitedMs = Date.now() - watch.since;
    const delayMs = Math.round(Math.min(MIN_POLL_DELAY_MS + waitedMs * POLL_BACKOFF_FACTOR, MAX_POLL_DELAY_MS));
    return core.jobs.add({
      kind: WATCH_JOB,
      payload: watch,
      lane: WATCH_JOB,
      mergeKey: `${WATCH_JOB} ${watch.id}`,
      delayMs,
    });
  }

  /** Enqueues the callback once the post is on the live site, since the callback says its files can be fetched. */
  async function checkPublished(watch: WatchPayload): Promise<void> {
    const { id, since } = watch;
    // `core.posts` is the companion's copy of the published site, while `authoring` reads what is committed to git.
    const live = await core.posts.findById(id);
    if (live?.post) {
      const location = listMediaLocations(await requireSite(core), live.post);
      const published = { location, mediatype: primaryMediaType(location), permalink: live.url };
      return enqueueCallback(watch, { id, state: 'processed', success: true, ...published });
    }
    if (!(await authoring.findPost(id))) return enqueueFailureCallback(watch, 'The post has been deleted.');
    if (Date.now() - since > MAX_WATCH_MS)
      return enqueueFailureCallback(watch, 'The post is saved, but has not been published.');
    await schedulePublishCheck(watch);
  }

  async function enqueueCallback(
    { callback }: Pick<SubmissionPayload, 'callback'>,
    outcome: CallbackBody,
  ): Promise<void> {
    if (!callback) return;
    // A lane is a group of jobs that the queue throttles together. This one is named after the callback's host.
    const lane = getHostLane(callback);
    // The label names only the host, because the rest of a callback URL is often the app's secret.
    const label = `Tell ${new URL(callback).host} of the upload ${outcome.id}`;
    await core.jobs.add({ kind: CALLBACK_JOB, payload: { callback, outcome }, lane, label, mergeKey: label });
  }

  function enqueueFailureCallback(
    submission: Pick<SubmissionPayload, 'id' | 'callback'>,
    message: string,
  ): Promise<void> {
    return enqueueCallback(submission, { id: submission.id, state: 'failed', success: false, message, location: [] });
  }

  async function sendCallback({ callback, outcome }: { callback: string; outcome: CallbackBody }): Promise<void> {
    const headers = { 'content-type': 'application/json' };
    await requireSuccess(await core.fetch(callback, { method: 'POST', headers, body: JSON.stringify(outcome) }));
  }

  // The app is sent only a `JobFailure`'s message. Other errors may contain local paths, which only the owner may see.
  const onGiveUp = (submission: SubmissionPayload, error: unknown): Promise<void> =>
    enqueueFailureCallback(
      submission,
      error instanceof JobFailure ? error.message : 'The blog could not save the post.',
    );

  return {
    [PROCESS_JOB]: { run: processSubmission, onGiveUp },
    [WATCH_JOB]: { run: checkPublished },
    [CALLBACK_JOB]: { run: sendCallback },
  };
}
