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

interface Write {
  subject: string;
  appName: string;
  apply(desk: Desk): Promise<void>;
  outcome: PromiseWithResolvers<void>;
}

export interface AuthorOptions {
  /** The owner's checkout. */
  root: string;
  /** Called just before a write lands, if the checkout has no remote whose hook or pipeline would publish it. */
  requestPublish(): Promise<void>;
}

const MOST_RACES = 20;
const MOST_WAITING = 500;
/** For this long a reader is given the site as it was, without asking git. */
const FRESH_MS = 2000;

/**
 * The one way in which apps change the site. Each write becomes a commit, and is answered once that is upstream.
 * Writes that arrive together are checked and pushed together. One that cannot be done throws a `Refusal`.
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

  /** A caller that must not post a thing twice gives the id. One that is taken is refused. */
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

  /** The site as it is in git, which may be ahead of the live one. */
  async site(): Promise<Site> {
    const { site } = (await this.#current()).prepared.content;
    const isOut = ({ draft }: Post): boolean => !draft;
    return { ...site, posts: site.posts.filter(isOut), unlisted: site.unlisted.filter(isOut), tags: [], filters: [] };
  }

  /** Any post with a page: also an unlisted one, a draft, or a photo of an album. */
  async post(id: string): Promise<Post | undefined> {
    return (await this.#current()).posts.get(id);
  }

  /** Likewise, by the URL of its page. */
  async postAt(url: string): Promise<Post | undefined> {
    const { prepared, posts } = await this.#current();
    const plain = (address: string): string => decodePath(address).replace(/\/?(#.*)?$/, '');
    return posts.values().find(({ path }) => plain(urlOf(prepared.content.site, path)) === plain(url));
  }

  /** A post's front matter and Markdown, as they are in its file. */
  async source(id: string): Promise<{ data: Record<string, unknown>; body: string } | undefined> {
    const { commit, posts } = await this.#current();
    const post = posts.get(id);
    return post && splitFrontMatter(decodeText(await this.#repository.fileAt(commit, post.file)));
  }

  /** Publishes what is committed, and none of the owner's work in progress. Gives when the next post is due. */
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

  async #submit(subject: string, appName: string, apply: Write['apply']): Promise<void> {
    if (this.#waiting.length >= MOST_WAITING) throw new Refusal(503, 'Too many writes are waiting.', 'Try again soon.');
    const write: Write = { subject, appName, apply, outcome: Promise.withResolvers() };
    // The first in line takes along all who have joined by the time that it gets its turn.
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

  async #commitAll(batch: Write[]): Promise<void> {
    try {
      await this.#commitTogether(batch);
    } catch (caught) {
      // Which of them is at fault shows only when each is tried alone.
      if (batch.length === 1 || !(caught instanceof Refusal) || caught.status === 503) return reject(batch, caught);
      const half = Math.ceil(batch.length / 2);
      for (const part of [batch.slice(0, half), batch.slice(half)]) await this.#commitAll(part);
    }
  }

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
      // Asked for first, so that a kill leaves no commit unpublished. Publishing waits for the lock that is held here.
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

  /** The work tree must be at the commit. */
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

function isJustPast(utc: string, since: number): boolean {
  return Date.parse(utc) > since - FRESH_MS && Date.parse(utc) <= Date.now();
}

function isError({ severity }: Problem): boolean {
  return severity === 'error';
}

function reject(writes: Write[], error: unknown): void {
  for (const { outcome } of writes) outcome.reject(error);
}
