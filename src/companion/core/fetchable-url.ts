import { isWebUrl } from '../../config/values.ts';
import type { Core } from './core.ts';
import { isUrlWithinLimit } from './storage-limits.ts';

/**
 * Parses a URL from an untrusted form. Returns undefined unless it is https (or http, with `allowPrivateNetwork`), has
 * no credentials, and is short enough to store. The host's IP address is checked later, when the URL is fetched.
 */
export function parseFetchableUrl({ allowPrivateNetwork }: Core, input = ''): URL | undefined {
  if (!isWebUrl(input)) return undefined;
  const url = new URL(input);
  const hasCredentials = url.username !== '' || url.password !== '';
  const isAllowedScheme = url.protocol === 'https:' || allowPrivateNetwork;
  return isAllowedScheme && !hasCredentials && isUrlWithinLimit(url.href) ? url : undefined;
}
