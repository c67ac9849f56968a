import { type PostInput, Refusal } from '../../authoring/input.ts';
import type { Apps } from '../apps/apps.ts';
import { type Core, requireSite } from '../core/core.ts';
import { JobFailure, requireSuccess } from '../core/failure.ts';
import { laneOf } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { mediaOf } from './form.ts';
import { filesOf, mediaTypeOf, type StoredMedia } from './gallery.ts';

// A MediaGoblin submission is processed by three jobs, each of which enqueues the next: commit the post, poll until it
// is published, and send the app's callback (https://wiki.mediagoblin.org/index.php?title=API, "Submission"). The
// payloads are stored in the database, so their keys must not be renamed.

interface Submission {
  /** The id of the new post. It is chosen in advance, so that a retried job finds the post it already created. */
  id: string;
  grantId: string;
  uploadId: string;
  details: PostInput;
  alt?: string;
  /** The URL to notify when the post is published or has failed. */
  callback?: string;
}

interface Watch extends Pick<Submission, 'id' | 'callback'> {
  /** When polling began, in milliseconds since the epoch. */
  since: number;
}

/** The callback's JSON: the fields of the draft's schema, plus the `id` and `state` that MediaGoblin itself sends. */
interface Outcome {
  id: string;
  state: 'processed' | 'failed';
  success: boolean;
  message?: string;
  location: StoredMedia[];
  mediatype?: string;
  permalink?: string;
}

const PROCESS = 'mediagoblin.process';
const WATCH = 'mediagoblin.watch';
const CALL_BACK = 'mediagoblin.callback';
const LONGEST_WATCH_MS = 3 * 86_400_000;
const SHORTEST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 300_000;

export function enqueue({ jobs }: Core, submission: Submission): Promise<void> {
  return jobs.add({ kind: PROCESS, payload: submission, lane: PROCESS, label: `Post the upload ${submission.id}` });
}

export function processingJobs(apps: Apps): Record<string, JobHandler> {
  const { author, core, grants, origins, uploads } = apps;

  async function commit({ id, grantId, uploadId, details, alt }: Submission): Promise<void> {
    const [grant, upload] = await Promise.all([grants.byId(grantId), uploads.get(uploadId)]);
    if (!(await author.post(id))) {
      if (!grant) throw new Refusal(400, "The app's access was revoked.", 'Ask the owner for it again.');
      if (!upload) throw new Refusal(404, 'The upload has expired.', 'Upload the file again.');
      await author.create({ ...details, ...mediaOf(upload, alt) }, grant.app.name, id);
    }
    if (grant) await origins.note(id, grant.app.id, uploadId);
  }

  async function process(submission: Submission): Promise<void> {
    const { id, uploadId, callback } = submission;
    // Each upload is committed once, so a retry does not recreate a post that has been deleted since.
    if (!(await origins.postOf(uploadId))) {
      await commit(submission).catch((error) => {
        // An error in the input will not go away on a retry. A 503, or an unexpected error, may.
        if (!(error instanceof Refusal) || error.status === 503) throw error;
        throw new JobFailure(`${error.message} ${error.fix}`, { isFinal: true });
      });
    }
    if (callback) await lookLater({ id, callback, since: Date.now() });
  }

  /** Schedules the next check. The delay grows with the time already waited, from one second to five minutes. */
  function lookLater(watch: Watch): Promise<void> {
    const delayMs = Math.round(Math.min(SHORTEST_PAUSE_MS + (Date.now() - watch.since) / 4, LONGEST_PAUSE_MS));
    return core.jobs.add({ kind: WATCH, payload: watch, lane: WATCH, mergeKey: `${WATCH} ${watch.id}`, delayMs });
  }

  /** Enqueues the callback once the post is on the live site, since the callback says its files can be fetched. */
  async function look(watch: Watch): Promise<void> {
    const { id, since } = watch;
    const live = await core.posts.byId(id);
    if (live?.post) {
      const location = filesOf(await requireSite(core), live.post);
      const facts = { location, mediatype: mediaTypeOf(location), permalink: live.url };
      return tell(watch, { id, state: 'processed', success: true, ...facts });
    }
    if (!(await author.post(id))) return tellOfFailure(watch, 'The post has been deleted.');
    if (Date.now() - since > LONGEST_WATCH_MS)
      return tellOfFailure(watch, 'The post is saved, but has not been published.');
    await lookLater(watch);
  }

  async function tell({ callback }: Pick<Submission, 'callback'>, outcome: Outcome): Promise<void> {
    if (!callback) return;
    const lane = laneOf(callback);
    // The label names only the host, because the rest of a callback URL is often the app's secret.
    const label = `Tell ${lane} of the upload ${outcome.id}`;
    await core.jobs.add({ kind: CALL_BACK, payload: { callback, outcome }, lane, label, mergeKey: label });
  }

  function tellOfFailure(subject: Pick<Submission, 'id' | 'callback'>, message: string): Promise<void> {
    return tell(subject, { id: subject.id, state: 'failed', success: false, message, location: [] });
  }

  async function callBack({ callback, outcome }: { callback: string; outcome: Outcome }): Promise<void> {
    const headers = { 'content-type': 'application/json' };
    await requireSuccess(await core.fetch(callback, { method: 'POST', headers, body: JSON.stringify(outcome) }));
  }

  // The app is sent only a `JobFailure`'s message. Other errors may contain local paths, which only the owner may see.
  const gaveUp = (submission: Submission, error: unknown): Promise<void> =>
    tellOfFailure(submission, error instanceof JobFailure ? error.message : 'The blog could not save the post.');

  return { [PROCESS]: { run: process, gaveUp }, [WATCH]: { run: look }, [CALL_BACK]: { run: callBack } };
}
