import { prepareSite } from '../build/prepare.ts';
import { type FrontMatter, splitFrontMatter } from '../content/front-matter/split.ts';
import { decodeText } from '../content/sources/decode-text.ts';
import { decodePath, objectKey, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import { formatProblem, type Problem, Problems } from '../model/problem.ts';
import { listAllPosts, type Site } from '../model/site.ts';
import { publish } from '../publish/publish.ts';
import { AppWorktree } from './app-worktree.ts';
import { ContentWriter } from './content-writer.ts';
import { AuthoringError, type PostInput, type ProfileInput } from './input.ts';
import { createIdAndDate } from './post-file.ts';
import { type SiteAtCommit, validateWrites } from './validate-write.ts';
import { type WriteContext, writeEdit, writeNewAppPost, writeProfile, writeRemoval } from './writes.ts';

/** A change that an app has asked for and that waits to be committed. */
interface PendingWrite {
  /** The subject line of the commit. */
  subject: string;
  appName: string;
  apply(context: WriteContext): Promise<void>;
  /** Resolved when the commit is upstream, or rejected with the reason why it is not. */
  outcome: PromiseWithResolvers<void>;
}

export interface AuthoringOptions {
  /** The folder of the owner's git checkout of the site. */
  root: string;
  /**
   * Schedules a publish. Called just before a write goes upstream, and only if the checkout has no remote, since a
   * remote's hook or pipeline publishes by itself.
   */
  requestPublish(): Promise<void>;
}

const MAX_PUSH_ATTEMPTS = 20;
const MAX_PENDING_WRITES = 500;
/** How long reads are answered from the last loaded site without asking git for new commits. */
const CACHE_TTL_MS = 2000;

/**
 * Reads and changes the site in git on behalf of apps. Every app API writes through this class.
 * Each write becomes a commit, and its promise resolves once that commit is upstream: on the remote's default branch,
 * or on the owner's own branch if there is no remote. Writes that arrive together are validated and pushed together.
 * A write that cannot be done rejects with an `AuthoringError`.
 */
export class AuthoringService {
  readonly #options: AuthoringOptions;
  readonly #worktree: AppWorktree;
  readonly #pendingWrites: PendingWrite[] = [];
  #cachedSite: SiteAtCommit | undefined;
  #cacheExpiresAt = 0;

  constructor(options: AuthoringOptions) {
    this.#options = options;
    this.#worktree = new AppWorktree(options.root);
  }

  /**
   * Creates a post. A caller that must not post the same thing twice passes its own `id`, because an id that is already
   * in use is refused.
   */
  async create(input: PostInput, appName: string, id = createIdAndDate(new Date(), 'UTC').id): Promise<Post> {
    await this.#submit(`Add post ${id}`, appName, (context) => writeNewAppPost(id, input, context));
    return this.#getWrittenPost(id);
  }

  async update(id: string, input: PostInput, appName: string): Promise<Post> {
    // `objectKey` gives the id itself, or a digest of it if the id is long or has unusual characters.
    await this.#submit(`Edit post ${objectKey(id)}`, appName, (context) => writeEdit(id, input, context));
    return this.#getWrittenPost(id);
  }

  remove(id: string, appName: string): Promise<void> {
    return this.#submit(`Delete post ${objectKey(id)}`, appName, (context) => writeRemoval(id, context));
  }

  updateProfile(input: ProfileInput, appName: string): Promise<void> {
    return this.#submit('Edit the profile', appName, (context) => writeProfile(input, context));
  }

  /**
   * Returns the site as it is in git, which may be ahead of the live site. Drafts and scheduled posts are left out, and
   * the lists of tags and filters are empty.
   */
  async getSite(): Promise<Site> {
    const { site } = (await this.#getCurrentSite()).prepared.content;
    const isPublished = ({ draft }: Post): boolean => !draft;
    return {
      ...site,
      posts: site.posts.filter(isPublished),
      unlisted: site.unlisted.filter(isPublished),
      tags: [],
      filters: [],
    };
  }

  /** Finds a post by its id. Unlisted posts, drafts and the photos of an album are found too. */
  async findPost(id: string): Promise<Post | undefined> {
    return (await this.#getCurrentSite()).posts.get(id);
  }

  /** Finds a post as `findPost` does, but by the URL of its page. A trailing slash or a fragment is ignored. */
  async findPostByUrl(url: string): Promise<Post | undefined> {
    const { prepared, posts } = await this.#getCurrentSite();
    const normalizeUrl = (address: string): string => decodePath(address).replace(/\/?(#.*)?$/, '');
    return posts.values().find(({ path }) => normalizeUrl(urlOf(prepared.content.site, path)) === normalizeUrl(url));
  }

  /** Returns a post's front matter and Markdown body as they are in its committed file. */
  async readSource(id: string): Promise<FrontMatter | undefined> {
    const { commit, posts } = await this.#getCurrentSite();
    const post = posts.get(id);
    return post && splitFrontMatter(decodeText(await this.#worktree.readFileAtCommit(commit, post.file)));
  }

  /**
   * Builds and deploys what is committed, without any of the owner's uncommitted work. Returns the time at which the
   * next scheduled post is due, if there is one.
   */
  publish(): Promise<string | undefined> {
    return this.#worktree.runExclusively(async () => {
      await this.#worktree.refresh();
      await this.#worktree.assertNoSubmodules();
      const problems = new Problems();
      const options = { root: this.#worktree.siteDir, ownerRoot: this.#options.root };
      const published = await publish(options, problems);
      if (!published) throw new Error(problems.list().filter(isError).map(formatProblem).join('\n'));
      return published.nextDue;
    });
  }

  /** Queues a write, and resolves once its commit is upstream. */
  async #submit(subject: string, appName: string, apply: PendingWrite['apply']): Promise<void> {
    if (this.#pendingWrites.length >= MAX_PENDING_WRITES)
      throw new AuthoringError(503, 'Too many writes are waiting.', 'Try again soon.');
    const write: PendingWrite = { subject, appName, apply, outcome: Promise.withResolvers() };
    // Only the first write in the queue asks for the lock. Once it has the lock, it commits every write that has been
    // queued meanwhile as one batch.
    this.#pendingWrites.push(write);
    if (this.#pendingWrites.length === 1) {
      let batch: PendingWrite[] | undefined;
      this.#worktree
        .runExclusively(() => {
          batch = this.#pendingWrites.splice(0);
          return this.#commitOrBisect(batch);
        })
        .catch((error) => rejectAll(batch ?? this.#pendingWrites.splice(0), error));
    }
    return write.outcome.promise;
  }

  /** Commits a batch. If the batch is refused, tries each half of it, so that one bad write fails no other. */
  async #commitOrBisect(batch: PendingWrite[]): Promise<void> {
    try {
      await this.#commitBatch(batch);
    } catch (error) {
      // Splitting helps only if one of several writes caused the error. A 503 is about the repository instead.
      if (batch.length === 1 || !(error instanceof AuthoringError) || error.status === 503)
        return rejectAll(batch, error);
      const half = Math.ceil(batch.length / 2);
      for (const part of [batch.slice(0, half), batch.slice(half)]) await this.#commitOrBisect(part);
    }
  }

  /** Applies, commits, validates and pushes the writes. Starts again if another commit reached upstream first. */
  async #commitBatch(batch: PendingWrite[]): Promise<void> {
    const worktree = this.#worktree;
    for (let attempt = 0; attempt < MAX_PUSH_ATTEMPTS; attempt++) {
      const before = await this.#loadSite(await worktree.refresh());
      if (!worktree.hasRemote) await worktree.assertNoSubmodules();
      const writers: ContentWriter[] = [];
      for (const { apply, subject, appName } of batch) {
        const writer = new ContentWriter(worktree.siteDir);
        await apply({
          writer,
          config: before.prepared.config,
          content: before.prepared.content,
          hasPost: (id) => before.posts.has(id),
          requirePost: async (id) => requirePost(before, id),
        });
        await worktree.commit(subject, appName, [...writer.changedFiles]);
        writers.push(writer);
      }
      const after = await this.#loadSite(await worktree.readHeadCommit());
      // This throws if the writes would break the build, or would add a photo to an album that they did not edit.
      validateWrites(before, after, writers);
      // The publish is requested before the commit goes upstream, so that a crash between the two cannot leave a commit
      // unpublished. The publish cannot start too early, because it waits for the lock that is held here.
      if (!worktree.hasRemote) await this.#options.requestPublish();
      if (!(await worktree.pushUpstream())) continue;

      this.#cachedSite = after;
      this.#cacheExpiresAt = Date.now() + CACHE_TTL_MS;
      for (const { outcome } of batch) outcome.resolve();
      return;
    }
    throw new AuthoringError(503, 'Other commits kept coming in first.', 'Try again soon.');
  }

  async #getCurrentSite(): Promise<SiteAtCommit> {
    if (this.#cachedSite && Date.now() < this.#cacheExpiresAt) return this.#cachedSite;
    return this.#worktree.runExclusively(async () => {
      this.#cachedSite = await this.#loadSite(await this.#worktree.refresh());
      this.#cacheExpiresAt = Date.now() + CACHE_TTL_MS;
      return this.#cachedSite;
    });
  }

  /**
   * Loads the site from the worktree, which must be at `commit`. The cached site is reused if it is of the same commit
   * and none of its posts has come due or expired.
   */
  async #loadSite(commit: string): Promise<SiteAtCommit> {
    const cached = this.#cachedSite;
    const nextDue = cached?.prepared.content.nextDue;
    const hasPostComeDue = nextDue !== undefined && Date.parse(nextDue) <= Date.now();
    if (cached?.commit === commit && !hasPostComeDue) return cached;
    const problems = new Problems();
    // `holdTexts` keeps the posts' texts in memory, because the worktree's files change with the next write. The empty
    // `astroPages` keeps Astro from being run. Apps write back what they read, so they get the texts as typed.
    const options = { root: this.#worktree.siteDir, drafts: true, holdTexts: true, astroPages: new Map() };
    const prepared = await prepareSite({ ...options, asTyped: true }, problems);
    const posts = new Map(listAllPosts(prepared.content.site).map((post) => [post.id, post]));
    return { commit, prepared, posts, errors: problems.list().filter(isError) };
  }

  #getWrittenPost(id: string): Post {
    return requirePost(this.#cachedSite, id);
  }
}

function requirePost(site: SiteAtCommit | undefined, id: string): Post {
  const post = site?.posts.get(id);
  if (post) return post;
  throw new AuthoringError(404, `There is no post with the id ${id}.`, 'Check the id.');
}

function isError({ severity }: Problem): boolean {
  return severity === 'error';
}

function rejectAll(writes: PendingWrite[], error: unknown): void {
  for (const { outcome } of writes) outcome.reject(error);
}
