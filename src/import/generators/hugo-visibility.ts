import { parseBoolean } from '../../content/front-matter/plain-values.ts';
import { findDate, isInFuture } from '../source/document.ts';
import { type LooseRecord, toRecord } from '../source/loose-values.ts';

const PUBLISH_DATE_KEYS = ['publishdate', 'pubdate', 'published', 'date'];

/** Whether and how Hugo showed a page, according to its own and its cascaded front matter. */
export interface HugoVisibility {
  isDraftOrExpired: boolean;
  /** The page's publish date as written, if that date is still to come. */
  futurePublishDate?: unknown;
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
export function resolveVisibility(data: LooseRecord, config: LooseRecord): HugoVisibility {
  const build = toRecord(data.build ?? data._build);
  const expiry = config.buildexpired === true ? undefined : findDate({ data }, 'expirydate', 'unpublishdate');
  const publishDateKey =
    config.buildfuture === true ? undefined : PUBLISH_DATE_KEYS.find((key) => findDate({ data }, key));
  return {
    isDraftOrExpired: parseBoolean(data.draft) === true || Boolean(expiry && !isInFuture(expiry)),
    futurePublishDate:
      publishDateKey && isInFuture(findDate({ data }, publishDateKey)) ? data[publishDateKey] : undefined,
    willExpire: isInFuture(expiry),
    hasPage: data.headless !== true && !/^(never|link|false)$/i.test(String(build.render)),
    isListed: !/^(never|local|false)$/i.test(String(build.list)),
    servesFiles: parseBoolean(build.publishresources) !== false,
  };
}
