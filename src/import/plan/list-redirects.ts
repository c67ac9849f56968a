import { posix } from 'node:path';
import { findPathError, isWebUrl } from '../../config/values.ts';
import { stripIndexSuffix } from '../../model/aliases.ts';
import { encodePath } from '../../model/paths.ts';
import { renderRedirectPage } from '../../model/redirect-page.ts';

/**
 * Builds a page under `public/` for each old address that now leads elsewhere, such as an archive that one of Tentpost's
 * lists replaces. `isTaken` tells whether the new site has something of its own at an address.
 */
export function buildListRedirects(
  redirects: Map<string, string>,
  isTaken: (address: string) => boolean,
  lang = 'en',
): [file: string, html: string][] {
  return [...redirects].flatMap(([from, to]) => {
    const isSameAddress = stripIndexSuffix(from).toLowerCase() === stripIndexSuffix(to).toLowerCase();
    if (isSameAddress || isTaken(from) || findPathError(from)) return [];
    const path = /\.html?$/.test(from) ? from : posix.join(from, 'index.html');
    // A relative link works under any base path.
    const relative = posix.relative(posix.dirname(path), posix.join('/', to)) || '.';
    const href = isWebUrl(to) ? to : encodePath(relative) + (to.endsWith('/') ? '/' : '');
    return [[posix.join('public', path), renderRedirectPage({ lang, href })]];
  });
}
