import { isWebUrl } from '../../config/values.ts';
import { isShortUrl } from './bounds.ts';
import type { Core } from './core.ts';

/** A URL from a stranger's form, if it is of a kind that the guarded fetch takes. Its address is checked only then. */
export function fetchableUrl({ allowPrivateNetwork }: Core, written = ''): URL | undefined {
  if (!isWebUrl(written)) return undefined;
  const url = new URL(written);
  const isPlain = !url.username && !url.password && isShortUrl(url.href);
  return isPlain && (url.protocol === 'https:' || allowPrivateNetwork) ? url : undefined;
}
