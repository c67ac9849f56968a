import { isWebUrl } from '../../config/values.ts';
import { isShortUrl } from './bounds.ts';
import type { Core } from './core.ts';

/**
 * Parses a URL from an untrusted form. Returns undefined unless the guarded fetch accepts its scheme, it has no
 * credentials, and it is short enough to store. The host's IP address is checked later, when the URL is fetched.
 */
export function fetchableUrl({ allowPrivateNetwork }: Core, written = ''): URL | undefined {
  if (!isWebUrl(written)) return undefined;
  const url = new URL(written);
  const isPlain = !url.username && !url.password && isShortUrl(url.href);
  return isPlain && (url.protocol === 'https:' || allowPrivateNetwork) ? url : undefined;
}
