import { isWebUrl } from '../../config/values.ts';
import type { Core } from './core.ts';
import { isUrlWithinLimit } from './storage-limits.ts';

/**
 * Parses a URL from an untrusted form. Returns undefined unless the guarded fetch accepts its scheme, it has no
 * credentials, and it is short enough to store. The host's IP address is checked later, when the URL is fetched.
 */
export function parseFetchableUrl({ allowPrivateNetwork }: Core, input = ''): URL | undefined {
  if (!isWebUrl(input)) return undefined;
  const url = new URL(input);
  const isAcceptable = !url.username && !url.password && isUrlWithinLimit(url.href);
  return isAcceptable && (url.protocol === 'https:' || allowPrivateNetwork) ? url : undefined;
}
