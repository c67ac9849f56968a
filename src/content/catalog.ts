import { defaultId } from '../model/ids.ts';
import type { Problems } from '../model/problem.ts';
import type { Amender } from '../plugins/front-matter.ts';
import { type Calendar, type Entry, entryOf } from './entry.ts';
import { type PageFields, type ProfileFields, pageFields, postFields, profileFields } from './fields.ts';
import type { Folder } from './folder.ts';
import { pagePath } from './permalink.ts';
import { roleOf } from './roles.ts';
import { readSource, type Source } from './source.ts';

/** The Markdown files that a build is to publish, read but not yet rendered. */
export interface Catalog {
  entries: Entry[];
  pages: { source: Source<PageFields>; path: string }[];
  profile?: Source<ProfileFields>;
  /** Held back until their day. */
  scheduled: Entry[];
}

export function readCatalog(
  content: Folder,
  calendar: Calendar,
  { drafts, amend }: { drafts: boolean; amend: Amender },
  problems: Problems,
): Catalog {
  const catalog: Catalog = { entries: [], pages: [], scheduled: [] };

  function readPost(path: string, onDisk: string): void {
    const source = readSource(path, onDisk, postFields, problems, amend);
    if (!source || (source.fields.draft && !drafts)) return;
    const entry = entryOf(source, calendar, problems);
    (entry.scheduled && !drafts ? catalog.scheduled : catalog.entries).push(entry);
  }

  function readPage(path: string, onDisk: string): void {
    const source = readSource(path, onDisk, pageFields, problems);
    if (source && (drafts || !source.fields.draft)) catalog.pages.push({ source, path: pagePath(source) });
  }

  for (const [path, onDisk] of content) {
    try {
      const role = roleOf(path);
      if (role === 'post') readPost(path, onDisk);
      if (role === 'page') readPage(path, onDisk);
      if (role === 'profile') catalog.profile = readSource(path, onDisk, profileFields, problems);
    } catch (caught) {
      problems.record(caught, { file: `content/${path}`, line: 1 });
    }
  }
  reportShared('id', catalog.entries, problems);
  reportShared('guid', catalog.entries, problems);
  return catalog;
}

/** Ids name files, so two that differ only in case are one on macOS and Windows. */
function reportShared(key: 'id' | 'guid', entries: Entry[], problems: Problems): void {
  const owners = new Map<string, Entry>();
  for (const entry of entries) {
    const value = key === 'id' ? entry.id.toLowerCase() : entry.source.fields.guid;
    if (value === undefined) continue;
    const owner = owners.get(value);
    if (owner) {
      const cause = `This post and ${owner.source.file} have the same ${key}, "${value}".`;
      problems.error(entry.source.placeOfKey(key), cause, `Give the newer of the two another \`${key}\`.`);
      // The run goes on to look for other faults, and should not trip over this one again.
      entry.id = defaultId(`${entry.source.path}/`);
    } else {
      owners.set(value, entry);
    }
  }
}
