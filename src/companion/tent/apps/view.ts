import { type TentPost, tentPost } from '../../../feeds/tent.ts';
import type { Post } from '../../../model/post.ts';
import { nameOfTentType } from '../../../model/tent.ts';
import type { Apps } from '../../apps/apps.ts';
import type { PostRecord } from '../../core/posts.ts';
import type { SiteResponse } from '../../core/response.ts';
import { sql } from '../../store/database.ts';
import { type ResponseDetails, responseTo } from '../incoming.ts';
import { ownEntity, TENT } from '../peers.ts';
import { receivedOf, type Timeline } from '../timeline.ts';
import { type Authorization, TENT_APPS } from './scopes.ts';

/** A Tent post as the owner's apps see it. Unlike a public `TentPost`, it may be somebody else's, and private. */
export type SeenPost = Omit<TentPost, 'permissions' | 'app'> & {
  app?: TentPost['app'];
  permissions: { public: boolean };
  received_at: number;
};

/** A post with the time at which it was received, in milliseconds. Its own `received_at` has only seconds. */
type Arrival = [SeenPost, received: number];

/**
 * Reads posts for Tent apps: this site's, and those received from other servers. The site's posts come from git, which
 * is ahead of the live site, so an app sees its own writes at once.
 */
export class AppView {
  readonly #apps: Apps;
  readonly #timeline: Timeline;

  constructor(apps: Apps, timeline: Timeline) {
    this.#apps = apps;
    this.#timeline = timeline;
  }

  /** Lists the site's posts, then its `delete` and `profile` posts, then the received posts. */
  async all(): Promise<Arrival[]> {
    const { author, core } = this.#apps;
    const site = await author.site();
    const records = new Map((await core.posts.index()).map((record) => [record.id, record]));
    const own = site.posts.map((post) => ownArrival(tentPost(site, post), post, records.get(post.id)));
    const notices = (await this.#timeline.notices()).map(([post, received]) => arrival(post, received));
    const responses = await core.responses.where(sql`protocol = ${TENT} AND state != 'rejected'`);
    return [...own, ...notices, ...responses.map((one): Arrival => [receivedPost(one), one.received])];
  }

  async find(authorization: Authorization, entity: string, id: string): Promise<SeenPost | undefined> {
    const { core } = this.#apps;
    if (entity !== ownEntity(core)) {
      const response = await responseTo(core, entity, id);
      return response && response.state !== 'rejected' ? receivedPost(response) : undefined;
    }
    const post = await this.source(authorization, id);
    if (post) return this.show(post);
    const notice = (await this.#timeline.notices()).find(([one]) => one.id === id);
    return notice && arrival(...notice)[0];
  }

  /** Finds one of the site's posts by id. A draft or scheduled post is found only by the app that created it. */
  async source({ app }: Authorization, id: string): Promise<Post | undefined> {
    const post = await this.#apps.author.post(id);
    return post?.draft && (await this.#apps.origins.appOf(id)) !== app.id ? undefined : post;
  }

  async show(post: Post): Promise<SeenPost> {
    const { author, core } = this.#apps;
    const [seen] = ownArrival(tentPost(await author.site(), post), post, await core.posts.byId(post.id));
    return this.withApp(seen);
  }

  /** Sets the post's `app` field to the Tent app that created it, if one did. */
  async withApp(post: SeenPost): Promise<SeenPost> {
    const { core, grants, origins } = this.#apps;
    const appId = post.entity === ownEntity(core) && (await origins.appOf(post.id));
    const app = appId && (await grants.app(TENT_APPS, appId));
    return app ? { ...post, app: { name: app.name, url: app.url ?? '' } } : post;
  }
}

/**
 * Adds the received time and the version to one of the site's posts. `record` is the companion's row for the published
 * post. It may have counted more versions than git has, and an edit that is not yet published adds one to that count.
 */
function ownArrival(form: TentPost, post: Post, record: PostRecord | undefined): Arrival {
  if (!record) return arrival(form, Date.parse(post.arrived));
  const version = Math.max(post.version, record.version + Number(record.digest !== post.digest));
  return arrival({ ...form, version }, receivedOf(record));
}

function arrival(post: TentPost, received: number): Arrival {
  return [{ ...post, received_at: Math.floor(received / 1000) }, received];
}

/** Rebuilds a Tent post from the response that was stored when the post was received. */
export function receivedPost(response: SiteResponse): SeenPost {
  const { author, html, text, title, mentionIds = [], published, received, isPrivate, url, contentWarning } = response;
  const { id, type, version, original } = response.details as ResponseDetails;
  const content = original?.content ?? { title, text };
  return {
    id,
    entity: author.id,
    type,
    version,
    published_at: Math.floor(published / 1000),
    received_at: Math.floor(received / 1000),
    // Apps display an essay's HTML, so they get the sanitized body, and no excerpt, which is not sanitized.
    content: nameOfTentType(type) === 'essay' ? { title, body: html, tags: response.hashtags } : content,
    mentions: original?.mentions ?? mentionIds.map((entity) => ({ entity })),
    licenses: [],
    attachments: [],
    permissions: { public: !isPrivate },
    url,
    content_warning: contentWarning,
  };
}
