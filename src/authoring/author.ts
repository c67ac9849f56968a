import { prepare } from '../build/prepare.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import { decodeText } from '../content/text.ts';
import { decodePath, objectKey, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import { describeProblem, type Problem, Problems } from '../model/problem.ts';
import { everyPost, type Site } from '../model/site.ts';
import { publish } from '../publish/publish.ts';
import { type Reading, refuseHarm } from './harm.ts';
import { type PostInput, type ProfileInput, Refusal } from './input.ts';
import { newIdentity } from './post-file.ts';
import { Repository } from './repository.ts';
import { Workspace } from './workspace.ts';
import { type Desk, writeEdit, writeNew, writeProfile, writeRemoval } from './writes.ts';

/** A change that an app has asked for and that waits to be committed. */
interface Write {
  /** The subject line of the commit. */
  subject: string;
  appName: string;
  apply(desk: Desk): Promise<void>;
  /** Resolved when the commit is upstream, or rejected with the reason why it is not. */
  outcome: PromiseWithResolvers<void>;
}

export interface AuthorOptions {
  /** The folder of the owner's git checkout of the site. */
  root: string;
  /**
   * Schedules a publish. Called just before a write goes upstream, and only if the checkout has no remote, since a
   * remote's hook or pipeline publishes by itself.
   */
  requestPublish(): Promise<void>;
}

const MOST_RACES = 20;
const MOST_WAITING = 500;
/** How long reads are answered from the last loaded site without asking git for new commits. */
const FRESH_MS = 2000;

/**
 * Reads and changes the site in git on behalf of apps. Every app API writes through this class.
 * Each write becomes a commit, and its promise resolves once that commit is upstream. Writes that arrive together are
 * validated and pushed together. A write that cannot be done rejects with an `AuthoringError`.
 */
export class Author {
  readonly #options: AuthorOptions;
  readonly #repository: Repository;
  readonly #waiting: Write[] = [];
  #reading: Reading | undefined;
  #freshUntil = 0;

  constructor(options: AuthorOptions) {
    this.#options = options;
    this.#repository = new Repository(options.root);
  }

  /**
   * Creates a post. A caller that must not post the same thing twice passes its own `id`, because an id that is already
   * in use is refused.
   */
  async create(input: PostInput, appName: string, id = newIdentity(new Date(), 'UTC').id): Promise<Post> {
    await this.#submit(`Add post ${id}`, appName, (desk) => writeNew(id, input, desk));
    return this.#written(id);
  }

  async update(id: string, input: PostInput, appName: string): Promise<Post> {
    await this.#submit(`Edit post ${objectKey(id)}`, appName, (desk) => writeEdit(id, input, desk));
    return this.#written(id);
  }

  remove(id: string, appName: string): Promise<void> {
    return this.#submit(`Delete post ${objectKey(id)}`, appName, (desk) => writeRemoval(id, desk));
  }

  updateProfile(input: ProfileInput, appName: string): Promise<void> {
    return this.#submit('Edit the profile', appName, (desk) => writeProfile(input, desk));
  }

  /**
   * Returns the site as it is in git, which may be ahead of the live site. Drafts and scheduled posts are left out, and
   * the lists of tags and filters are empty.
   */
  async site(): Promise<Site> {
    const { site } = (await this.#current()).prepared.content;
    const isOut = ({ draft }: Post): boolean => !draft;
    return { ...site, posts: site.posts.filter(isOut), unlisted: site.unlisted.filter(isOut), tags: [], filters: [] };
  }

  /** Finds a post by its id. Unlisted posts, drafts and the photos of an album are found too. */
  async post(id: string): Promise<Post | undefined> {
    return (await this.#current()).posts.get(id);
  }

  /** Finds a post as `findPost` does, but by the URL of its page. A trailing slash or a fragment is ignored. */
  async postAt(url: string): Promise<Post | undefined> {
    const { prepared, posts } = await this.#current();
    const plain = (address: string): string => decodePath(address).replace(/\/?(#.*)?$/, '');
    return posts.values().find(({ path }) => plain(urlOf(prepared.content.site, path)) === plain(url));
  }

  /** Returns a post's front matter and Markdown body as they are in its committed file. */
  async source(id: string): Promise<{ data: Record<string, unknown>; body: string } | undefined> {
    const { commit, posts } = await this.#current();
    const post = posts.get(id);
    return post && splitFrontMatter(decodeText(await this.#repository.fileAt(commit, post.file)));
  }

  /**
   * Builds and deploys what is committed, without any of the owner's uncommitted work. Returns the time at which the
   * next scheduled post is due, if there is one.
   */
  publish(): Promise<string | undefined> {
    return this.#repository.exclusively(async () => {
      await this.#repository.refresh();
      await this.#repository.refuseSubmodules();
      const problems = new Problems();
      const options = { root: this.#repository.siteDir, home: this.#options.root };
      const published = await publish(options, problems);
      if (!published) throw new Error(problems.list().filter(isError).map(describeProblem).join('\n'));
      return published.nextDue;
    });
  }

  /** Queues a write, and resolves once its commit is upstream. */
  async #submit(subject: string, appName: string, apply: Write['apply']): Promise<void> {
    if (this.#waiting.length >= MOST_WAITING) throw new Refusal(503, 'Too many writes are waiting.', 'Try again soon.');
    const write: Write = { subject, appName, apply, outcome: Promise.withResolvers() };
    // Only the first write in the queue asks for the lock. Once it has the lock, it commits every write that has been
    // queued meanwhile as one batch.
    if (this.#waiting.push(write) === 1) {
      let taken: Write[] | undefined;
      this.#repository
        .exclusively(() => {
          taken = this.#waiting.splice(0);
          return this.#commitAll(taken);
        })
        .catch((error) => reject(taken ?? this.#waiting.splice(0), error));
    }
    return write.outcome.promise;
  }

  /** Commits a batch. If the batch is refused, tries each half of it, so that one bad write fails no other. */
  async #commitAll(batch: Write[]): Promise<void> {
    try {
      await this.#commitTogether(batch);
    } catch (caught) {
      // Splitting helps only if one of several writes caused the error. A 503 is about the repository instead.
      if (batch.length === 1 || !(caught instanceof Refusal) || caught.status === 503) return reject(batch, caught);
      const half = Math.ceil(batch.length / 2);
      for (const part of [batch.slice(0, half), batch.slice(half)]) await this.#commitAll(part);
    }
  }

  /** Applies, commits, validates and pushes the writes. Starts again if another commit reached upstream first. */
  async #commitTogether(batch: Write[]): Promise<void> {
    const repository = this.#repository;
    for (let race = 0; race < MOST_RACES; race++) {
      const before = await this.#read(await repository.refresh());
      if (!repository.hasRemote) await repository.refuseSubmodules();
      const workspaces: Workspace[] = [];
      for (const { apply, subject, appName } of batch) {
        const workspace = new Workspace(repository.siteDir);
        await apply({
          workspace,
          config: before.prepared.config,
          content: before.prepared.content,
          hasPost: (id) => before.posts.has(id),
          postWith: async (id) => required(before, id),
        });
        await repository.commit(subject, appName, [...workspace.touched]);
        workspaces.push(workspace);
      }
      const after = await this.#read(await repository.head());
      refuseHarm(before, after, workspaces);
      // The publish is requested before the commit goes upstream, so that a crash between the two cannot leave a commit
      // unpublished. The publish cannot start too early, because it waits for the lock that is held here.
      if (!repository.hasRemote) await this.#options.requestPublish();
      if (!(await repository.land())) continue;

      [this.#reading, this.#freshUntil] = [after, Date.now() + FRESH_MS];
      for (const { outcome } of batch) outcome.resolve();
      return;
    }
    throw new Refusal(503, 'Other commits kept coming in first.', 'Try again soon.');
  }

  async #current(): Promise<Reading> {
    if (this.#reading && Date.now() < this.#freshUntil) return this.#reading;
    return this.#repository.exclusively(async () => {
      this.#reading = await this.#read(await this.#repository.refresh());
      this.#freshUntil = Date.now() + FRESH_MS;
      return this.#reading;
    });
  }

  /**
   * Loads the site from the worktree, which must be at `commit`. The cached site is reused if it is of the same commit
   * and none of its scheduled posts has come due.
   */
  async #read(commit: string): Promise<Reading> {
    const known = this.#reading;
    const isDue = known?.posts
      .values()
      .some(({ draft, published }) => draft && isJustPast(published.utc, this.#freshUntil));
    if (known?.commit === commit && !isDue) return known;
    const problems = new Problems();
    const options = { root: this.#repository.siteDir, drafts: true, holdTexts: true, astroPages: new Map() };
    const prepared = await prepare(options, problems);
    const posts = new Map(everyPost(prepared.content.site).map((post) => [post.id, post]));
    return { commit, prepared, posts, errors: problems.list().filter(isError) };
  }

  #written(id: string): Post {
    return required(this.#reading, id);
  }
}

function required(reading: Reading | undefined, id: string): Post {
  const post = reading?.posts.get(id);
  if (post) return post;
  throw new Refusal(404, `There is no post with the id ${id}.`, 'Check the id.');
}

/** Returns whether the time `utc` lies between the moment at which the site was cached and now. */
function isJustPast(utc: string, since: number): boolean {
  return Date.parse(utc) > since - FRESH_MS && Date.parse(utc) <= Date.now();
}

function isError({ severity }: Problem): boolean {
  return severity === 'error';
}

function reject(writes: Write[], error: unknown): void {
  for (const { outcome } of writes) outcome.reject(error);
}
