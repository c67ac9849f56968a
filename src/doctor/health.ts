import { UserError } from '../model/problem.ts';
import {
  type DoctorContext,
  describeResponse,
  fetchText,
  NO_LOCATION,
  PROXY_FIX,
  parseJsonResponse,
  RESTART_FIX,
} from './context.ts';

/** The response of the companion's `/healthz`. */
interface HealthReport {
  ok: boolean;
  /** The URL of the site that the companion serves. */
  site: string;
  /** The time at which the companion last read the live site, or null if it never has. */
  synced: string | null;
  syncError: string | null;
  /**
   * How many of the site's JSON objects the last sync (a reading of the live site) skipped as unusable, if it otherwise
   * succeeded. `syncError` then describes the first of them.
   */
  setAside?: number;
}

/**
 * Returns true if the companion is running and has read this site, and throws otherwise. The companion cannot answer
 * for a site that it has not read.
 */
export async function checkHealth(context: DoctorContext): Promise<boolean> {
  const { siteUrl, companionUrl, problems } = context;
  const url = `${companionUrl}healthz`;
  const response = await fetchText(context, url, { redirect: 'manual' });
  const health = parseJsonResponse<HealthReport>(response);
  if (!health?.ok || !health.site) {
    const fix = `Run \`tentpost serve\` there, or set \`companion.url\` to where it runs. ${PROXY_FIX}`;
    throw new UserError(
      `No companion is working at ${companionUrl}: ${url} answers ${describeResponse(response)}.`,
      fix,
    );
  }
  if (health.site !== siteUrl) throw new UserError(`The companion serves ${health.site}, not ${siteUrl}.`, RESTART_FIX);

  const fix = `Mend that, then choose "Sync now" at ${companionUrl}admin.`;
  if (!health.synced) {
    const reason = health.syncError ?? 'Its first sync has not ended.';
    throw new UserError(`The companion has never read the site. ${reason}`, fix);
  }
  if (health.setAside) {
    problems.warn(
      NO_LOCATION,
      `The companion has set aside ${health.setAside} of the site's objects: ${health.syncError}`,
      fix,
    );
  } else if (health.syncError) {
    problems.warn(
      NO_LOCATION,
      `Followers have heard nothing since ${health.synced}. The last sync failed: ${health.syncError}`,
      fix,
    );
  }
  return true;
}
