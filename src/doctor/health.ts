import { Fault } from '../model/problem.ts';
import { ask, described, jsonOf, PASS_THROUGH, RESTART, type Visit } from './visit.ts';

/** The response of the companion's `/healthz`. */
interface Health {
  ok: boolean;
  /** The URL of the site that the companion serves. */
  site: string;
  /** The time at which the companion last read the live site, or null if it never has. */
  synced: string | null;
  syncError: string | null;
  /** How many objects the last sync set aside, if it finished otherwise. `syncError` is then about the first. */
  setAside?: number;
}

/**
 * Returns true if the companion is running and has read this site, and throws otherwise. The companion cannot answer
 * for a site that it has not read.
 */
export async function checkHealth(visit: Visit): Promise<boolean> {
  const { siteUrl, companionUrl, problems } = visit;
  const url = `${companionUrl}healthz`;
  const answer = await ask(visit, url, { redirect: 'manual' });
  const health = jsonOf<Health>(answer);
  if (!health?.ok || !health.site) {
    const fix = `Run \`tentpost serve\` there, or set \`companion.url\` to where it runs. ${PASS_THROUGH}`;
    throw new Fault(`No companion is working at ${companionUrl}: ${url} answers ${described(answer)}.`, fix);
  }
  if (health.site !== siteUrl) throw new Fault(`The companion serves ${health.site}, not ${siteUrl}.`, RESTART);

  const fix = `Mend that, then choose "Sync now" at ${companionUrl}admin.`;
  if (!health.synced) {
    const reason = health.syncError ?? 'Its first sync has not ended.';
    throw new Fault(`The companion has never read the site. ${reason}`, fix);
  }
  if (health.setAside) {
    problems.warn({}, `The companion has set aside ${health.setAside} of the site's objects: ${health.syncError}`, fix);
  } else if (health.syncError) {
    problems.warn(
      {},
      `Followers have heard nothing since ${health.synced}. The last sync failed: ${health.syncError}`,
      fix,
    );
  }
  return true;
}
