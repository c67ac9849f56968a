import { setImmediate as nextTurn } from 'node:timers/promises';
import { defaultPostId } from '../model/ids.ts';
import { toUtcTimestamp } from '../model/post.ts';
import { Problems } from '../model/problem.ts';
import type { FieldValidator } from '../plugins/front-matter.ts';
import { type CatalogContext, type CatalogEntry, createCatalogEntry } from './catalog-entry.ts';
import { toPostDate } from './dates/convert.ts';
import { classifyContentFile } from './files/roles.ts';
import type { FolderIndex } from './files/scan-folder.ts';
import {
  type PageFields,
  type PostFields,
  type ProfileFields,
  pageFieldsSchema,
  postFieldsSchema,
  profileFieldsSchema,
} from './front-matter/fields.ts';
import {
  describeHidingReason,
  findHidingReason,
  type HidingDate,
  type HidingReason,
} from './front-matter/visibility.ts';
import type { HistoryClock } from './history/history.ts';
import { buildPagePath } from './links/permalink.ts';
import { createVisibilityInheritor } from './sources/inherited-visibility.ts';
import type { SourceFile } from './sources/source-file.ts';
import type { FrontMatterTransformer } from './sources/source-hooks.ts';
import type { SourceReader } from './sources/source-reader.ts';

/**
 * The Markdown files that a build will publish, with their ids, dates and addresses resolved but their text not yet
 * rendered.
 */
export interface Catalog {
  /** The posts to publish. */
  entries: CatalogEntry[];
  pages: { source: SourceFile<PageFields>; path: string }[];
  profile?: SourceFile<ProfileFields>;
  /** The posts that are dated in the future, and so are not published yet. */
  scheduled: CatalogEntry[];
}

/** The Markdown files whose front matter is valid. Hidden ones are included only if drafts were asked for. */
export interface SourceFiles {
  posts: SourceFile<PostFields>[];
  pages: SourceFile<PageFields>[];
  profile?: SourceFile<ProfileFields>;
  /** The posts and pages that are left out because their keys hide them. */
  hidden: SourceFile[];
  /** The UTC timestamps, still to come, of the posts' and pages' publish dates. */
  publishTimes: string[];
  /** The same for their expiry dates. */
  expiryTimes: string[];
}

/** How many files are read before the event loop gets a turn. */
const FILES_PER_YIELD = 500;

/**
 * Reads every Markdown file of `content/`, and reports those that cannot be used. `onPost` is called as each post is
 * read, so that compiling its text can start early.
 */
export async function readSourceFiles(
  content: FolderIndex,
  reader: SourceReader,
  {
    drafts,
    clock,
    validateFields,
    transformFrontMatter,
    onPost,
  }: {
    drafts: boolean;
    clock: HistoryClock;
    validateFields?: FieldValidator;
    transformFrontMatter?: FrontMatterTransformer;
    onPost(source: SourceFile<PostFields>): void;
  },
  problems: Problems,
): Promise<SourceFiles> {
  const sourceFiles: SourceFiles = { posts: [], pages: [], hidden: [], publishTimes: [], expiryTimes: [] };
  const now = toUtcTimestamp(clock.now.getTime());
  const listIfAhead = (key: HidingDate | undefined): string[] =>
    key ? [toPostDate(key.date, clock.timezone).utc].filter((utc) => utc > now) : [];
  const unlessHidden = <Fields extends PageFields>(
    source: SourceFile<Fields> | undefined,
  ): SourceFile<Fields> | undefined => {
    if (!source) return undefined;
    const reason = findHidingReason(source.visibility, clock.timezone, now);
    if (!source.fields.draft) {
      sourceFiles.publishTimes.push(...listIfAhead(source.visibility.publishDate));
      sourceFiles.expiryTimes.push(...listIfAhead(source.visibility.expiryDate));
    }
    if (drafts) return source;
    warnAboutHidingKey(source, reason, problems);
    if (!reason && !source.fields.draft) return source;
    sourceFiles.hidden.push(source);
    return undefined;
  };
  // A preview gives no warnings about what is hidden.
  const inheritVisibility = createVisibilityInheritor(content, clock, drafts ? new Problems() : problems);
  const addInheritedFields = (path: string, validate?: FieldValidator): FieldValidator | undefined => {
    const inherited = inheritVisibility(path);
    if (!inherited) return validate;
    sourceFiles.publishTimes.push(...listIfAhead(inherited.visibility.publishDate));
    sourceFiles.expiryTimes.push(...listIfAhead(inherited.visibility.expiryDate));
    return (data) => (validate ?? ((value) => ({ value })))({ ...data, ...inherited.fields });
  };
  for (const [index, [path, absolutePath]] of [...content].entries()) {
    // The Markdown parser's native memory is freed only between turns of the event loop.
    if ((index + 1) % FILES_PER_YIELD === 0) await nextTurn();
    try {
      const role = classifyContentFile(path);
      const pluginFields = role === 'post' ? validateFields : undefined;
      const canBeHidden = role === 'post' || role === 'page';
      const validateOwn =
        transformFrontMatter && canBeHidden ? await transformFrontMatter(path, pluginFields) : pluginFields;
      const validate = canBeHidden ? addInheritedFields(path, validateOwn) : undefined;
      const post = role === 'post' && unlessHidden(reader.read(path, absolutePath, postFieldsSchema, validate));
      const page = role === 'page' && unlessHidden(reader.read(path, absolutePath, pageFieldsSchema, validate));
      if (post) {
        sourceFiles.posts.push(post);
        onPost(post);
      }
      if (page) sourceFiles.pages.push(page);
      if (role === 'profile') sourceFiles.profile = reader.read(path, absolutePath, profileFieldsSchema);
    } catch (error) {
      problems.record(error, { file: `content/${path}` });
    }
  }
  return sourceFiles;
}

/** Warns that another blog tool's key, such as `password`, keeps a file off the site or out of its lists. */
function warnAboutHidingKey(source: SourceFile, reason: HidingReason | undefined, problems: Problems): void {
  const { unlistedBy } = source.visibility;
  if (reason) {
    const { cause, fix } = describeHidingReason(reason);
    problems.warn(source.locateKey(reason.key.path[0] ?? ''), cause, fix);
  } else if (unlistedBy) {
    const cause = `\`${unlistedBy.path.join('.')}\` keeps this out of lists and feeds, though it has its page.`;
    const fix = 'Add `unlisted: false` to list it, or `unlisted: true` to keep it so.';
    problems.warn(source.locateKey(unlistedBy.path[0] ?? ''), cause, fix);
  }
}

/**
 * Resolves each post's id, date and address, and each page's address. With `drafts`, scheduled posts are published too.
 */
export function buildCatalog(
  { posts, pages, profile }: SourceFiles,
  context: CatalogContext,
  drafts: boolean,
  problems: Problems,
): Catalog {
  const catalog: Catalog = { entries: [], pages: [], scheduled: [], profile };
  const recordErrors = ({ file }: SourceFile, work: () => unknown): void => {
    try {
      work();
    } catch (error) {
      problems.record(error, { file, line: 1 });
    }
  };
  for (const source of posts) {
    recordErrors(source, () => {
      const entry = createCatalogEntry(source, context, problems);
      if (entry.scheduled && !drafts) catalog.scheduled.push(entry);
      else catalog.entries.push(entry);
    });
  }
  for (const source of pages) recordErrors(source, () => catalog.pages.push({ source, path: buildPagePath(source) }));
  reportDuplicates('id', catalog.entries, problems);
  reportDuplicates('guid', catalog.entries, problems);
  return catalog;
}

/**
 * Reports posts that share an `id` or a `guid`. Ids are compared without case, because they are used as file names and
 * macOS and Windows ignore case.
 */
function reportDuplicates(key: 'id' | 'guid', entries: CatalogEntry[], problems: Problems): void {
  const owners = new Map<string, CatalogEntry>();
  for (const entry of entries) {
    const value = key === 'id' ? entry.id.toLowerCase() : entry.source.fields.guid;
    if (value === undefined) continue;
    const owner = owners.get(value);
    if (owner) {
      const cause = `This post and ${owner.source.file} have the same ${key}, "${value}".`;
      problems.error(entry.source.locateKey(key), cause, `Give the newer of the two another \`${key}\`.`);
      // The build goes on to look for other errors, so the post gets a unique id that causes no further ones. No
      // file's path ends in a slash, so no other post has this id by default.
      entry.id = defaultPostId(`${entry.source.path}/`);
    } else {
      owners.set(value, entry);
    }
  }
}
