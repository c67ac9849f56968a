import { flagOf } from '../../content/yaml-values.ts';
import { type Data, groupOf } from '../data.ts';
import { dateUnder, isAhead } from '../document.ts';

const RELEASE_KEYS = ['publishdate', 'pubdate', 'published', 'date'];

/** Whether and how Hugo showed a page, according to its own and its cascaded front matter. */
export interface Visibility {
  isWithdrawn: boolean;
  /** The page's publish date as written, if that date is still to come. */
  release?: unknown;
  willExpire: boolean;
  /** False if the page is headless or its `build.render` option turned rendering off. */
  hasPage: boolean;
  isListed: boolean;
  /** Whether Hugo published the files in the page's bundle. */
  servesFiles: boolean;
}

/**
 * Applies Hugo's `draft`, dates and build options (https://gohugo.io/content-management/build-options/). The keys of
 * `data` and `config` are in lower case.
 */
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
