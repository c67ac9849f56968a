import { parseBoolean } from '../../../content/front-matter/plain-values.ts';
import { type HidingDate, hasNoPage, readVisibility } from '../../../content/front-matter/visibility.ts';
import { findDate, isInFuture } from '../../source/document.ts';
import { type LooseRecord, toRecord } from '../../source/loose-values.ts';

/** Whether and how Hugo showed a page, according to its own and its cascaded front matter. */
export interface HugoVisibility {
  isDraftOrExpired: boolean;
  /** The page's publish date as written, if that date is still to come. */
  futurePublishDate?: unknown;
  /** The changes to the front matter that make the build treat the page's dates as Hugo did. */
  dateChanges: LooseRecord;
  /** False if the page is headless or its `build.render` option turned rendering off. */
  hasPage: boolean;
  isListed: boolean;
  /** Whether Hugo published the files in the page's bundle. */
  servesFiles: boolean;
}

/**
 * Applies the build's rules to a page's keys, together with Hugo's `buildFuture` and `buildExpired`, which turn the
 * dates off. The keys of `data` and `config` are in lower case.
 */
export function resolveVisibility(data: LooseRecord, config: LooseRecord): HugoVisibility {
  // `readVisibility` is how Tentpost's build reads front matter. Each date comes with the `path` of keys that leads to
  // it, and `unlistedBy` is the key that keeps the page out of lists and feeds.
  const { publishDate, expiryDate, unlistedBy } = readVisibility(data);
  const [buildsFuture, buildsExpired] = [config.buildfuture === true, config.buildexpired === true];
  const isScheduled = isInFuture(publishDate?.date);
  const isDatedAhead = !publishDate && isInFuture(findDate({ data }, 'date'));
  const futureDate = isScheduled ? findWrittenValue(data, publishDate) : isDatedAhead ? data.date : undefined;
  return {
    isDraftOrExpired:
      parseBoolean(data.draft) === true || Boolean(expiryDate && !buildsExpired && !isInFuture(expiryDate.date)),
    futurePublishDate: buildsFuture ? undefined : futureDate,
    dateChanges: {
      // An expiry date is written again because it may come from a cascade.
      ...changeKey(expiryDate, buildsExpired ? null : findWrittenValue(data, expiryDate)),
      ...(buildsFuture && isScheduled && changeKey(publishDate, null)),
    },
    hasPage: !hasNoPage(data),
    isListed: unlistedBy === undefined,
    servesFiles: parseBoolean(toRecord(data.build ?? data._build).publishresources) !== false,
  };
}

function findWrittenValue(data: LooseRecord, key: HidingDate | undefined): unknown {
  return key?.path.reduce<unknown>((group, name) => toRecord(group)[name], data);
}

/**
 * Returns the change that sets a top-level key. A key inside a group is left as it is. The value null removes the key.
 */
function changeKey(key: HidingDate | undefined, value: unknown): LooseRecord {
  const [name, innerName] = key?.path ?? [];
  return name && !innerName ? { [name]: value } : {};
}
