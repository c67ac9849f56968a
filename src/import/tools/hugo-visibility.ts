import { flagOf } from '../../content/yaml-values.ts';
import { type Data, groupOf } from '../data.ts';
import { dateUnder, isAhead } from '../document.ts';

const RELEASE_KEYS = ['publishdate', 'pubdate', 'published', 'date'];

/** What a page's keys, with those that cascade to it, told Hugo about showing it. */
export interface Visibility {
  /** A draft, or expired. */
  isWithdrawn: boolean;
  /** Its date of release as written, if that is still to come. */
  release?: unknown;
  willExpire: boolean;
  hasPage: boolean;
  isListed: boolean;
  servesFiles: boolean;
}

export function visibilityOf(data: Data, config: Data): Visibility {
  const build = groupOf(data.build ?? data._build);
  const expiry = config.buildexpired === true ? undefined : dateUnder({ data }, 'expirydate', 'unpublishdate');
  const releaseKey = config.buildfuture === true ? undefined : RELEASE_KEYS.find((key) => dateUnder({ data }, key));
  return {
    isWithdrawn: flagOf(data.draft) === true || Boolean(expiry && !isAhead(expiry)),
    release: releaseKey && isAhead(dateUnder({ data }, releaseKey)) ? data[releaseKey] : undefined,
    willExpire: isAhead(expiry),
    hasPage: data.headless !== true && !/^(never|link|false)$/i.test(String(build.render)),
    isListed: !/^(never|local|false)$/i.test(String(build.list)),
    servesFiles: flagOf(build.publishresources) !== false,
  };
}
