import { setImmediate as nextTurn } from 'node:timers/promises';
import { defaultId } from '../model/ids.ts';
import type { Problems } from '../model/problem.ts';
import type { Amender } from '../plugins/front-matter.ts';
import { type Calendar, type Entry, entryOf } from './entry.ts';
import {
  type PageFields,
  type PostFields,
  type ProfileFields,
  pageFields,
  postFields,
  profileFields,
} from './fields.ts';
import type { Folder } from './folder.ts';
import { pagePath } from './permalink.ts';
import { roleOf } from './roles.ts';
import type { Source } from './source.ts';
import type { Sources } from './sources.ts';

/**
 * The Markdown files that a build will publish, with their ids, dates and addresses resolved but their text not yet
 * rendered.
 */
export interface Catalog {
  /** The posts to publish. */
  entries: Entry[];
  pages: { source: Source<PageFields>; path: string }[];
  profile?: Source<ProfileFields>;
  /** The posts that are dated in the future, and so are not published yet. */
  scheduled: Entry[];
}

/** The Markdown files whose front matter is valid. Drafts are included only if they were asked for. */
export interface Manuscripts {
  posts: Source<PostFields>[];
  pages: Source<PageFields>[];
  profile?: Source<ProfileFields>;
}

const FILES_A_TURN = 500;

/**
 * Reads every Markdown file of `content/`, and reports those that cannot be used. `onPost` is called as each post is
 * read, so that compiling its text can start early.
 */
export async function readManuscripts(
  content: Folder,
  sources: Sources,
  { drafts, amend, onPost }: { drafts: boolean; amend?: Amender; onPost(source: Source<PostFields>): void },
  problems: Problems,
): Promise<Manuscripts> {
  const manuscripts: Manuscripts = { posts: [], pages: [] };
  const wanted = <Fields extends PageFields>(source: Source<Fields> | undefined): Source<Fields> | undefined =>
    drafts || !source?.fields.draft ? source : undefined;
  for (const [index, [path, onDisk]] of [...content].entries()) {
    // The Markdown parser's native memory is freed only between turns of the event loop.
    if ((index + 1) % FILES_A_TURN === 0) await nextTurn();
    try {
      const role = roleOf(path);
      const post = role === 'post' && wanted(sources.read(path, onDisk, postFields, amend));
      const page = role === 'page' && wanted(sources.read(path, onDisk, pageFields));
      if (post) {
        manuscripts.posts.push(post);
        onPost(post);
      }
      if (page) manuscripts.pages.push(page);
      if (role === 'profile') manuscripts.profile = sources.read(path, onDisk, profileFields);
    } catch (caught) {
      problems.record(caught, { file: `content/${path}` });
    }
  }
  return manuscripts;
}

/**
 * Resolves each post's id, date and address, and each page's address. With `drafts`, scheduled posts are published too.
 */
export function catalogOf(
  { posts, pages, profile }: Manuscripts,
  calendar: Calendar,
  drafts: boolean,
  problems: Problems,
): Catalog {
  const catalog: Catalog = { entries: [], pages: [], scheduled: [], profile };
  const attempt = ({ file }: Source, work: () => unknown): void => {
    try {
      work();
    } catch (caught) {
      problems.record(caught, { file, line: 1 });
    }
  };
  for (const source of posts) {
    attempt(source, () => {
      const entry = entryOf(source, calendar, problems);
      (entry.scheduled && !drafts ? catalog.scheduled : catalog.entries).push(entry);
    });
  }
  for (const source of pages) attempt(source, () => catalog.pages.push({ source, path: pagePath(source) }));
  reportShared('id', catalog.entries, problems);
  reportShared('guid', catalog.entries, problems);
  return catalog;
}

/**
 * Reports posts that share an `id` or a `guid`. Ids are compared without case, because they are used as file names and
 * macOS and Windows ignore case.
 */
function reportShared(key: 'id' | 'guid', entries: Entry[], problems: Problems): void {
  const owners = new Map<string, Entry>();
  for (const entry of entries) {
    const value = key === 'id' ? entry.id.toLowerCase() : entry.source.fields.guid;
    if (value === undefined) continue;
    const owner = owners.get(value);
    if (owner) {
      const cause = `This post and ${owner.source.file} have the same ${key}, "${value}".`;
      problems.error(entry.source.placeOfKey(key), cause, `Give the newer of the two another \`${key}\`.`);
      // The build goes on to look for other errors, so the post gets a unique id that causes no further ones.
      entry.id = defaultId(`${entry.source.path}/`);
    } else {
      owners.set(value, entry);
    }
  }
}
