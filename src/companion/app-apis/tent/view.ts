import { type TentPost, toTentPost } from '../../../feeds/tent.ts';
import type { Post } from '../../../model/post.ts';
import { parseTentTypeName } from '../../../model/tent.ts';
import type { PostRecord } from '../../core/posts.ts';
import type { StoredResponse } from '../../core/response.ts';
import { findStoredResponse, type TentResponseDetails } from '../../federation/tent/incoming.ts';
import { siteEntity, TENT_PROTOCOL } from '../../federation/tent/peers.ts';
import { receivedTime, type TentTimeline } from '../../federation/tent/timeline.ts';
import { sql } from '../../store/database.ts';
import type { AppServices } from '../shared/services.ts';
import { TENT_APPS_PROTOCOL, type TentAuthorization } from './scopes.ts';

/** A Tent post as the owner's apps see it. Unlike a public `TentPost`, it may be somebody else's, and private. */
export type TentAppPost = Omit<TentPost, 'permissions' | 'app'> & {
  app?: TentPost['app'];
  permissions: { public: boolean };
  received_at: number;
};

/** A post with the time at which it was received, in milliseconds. Its own `received_at` has only seconds. */
type ReceivedAppPost = [TentAppPost, received: number];

/**
 * Reads posts for Tent apps: this site's, and those received from other servers. The site's posts come from git, which
 * is ahead of the live site, so an app sees its own writes at once.
 */
export class TentAppView {
  readonly #services: AppServices;
  readonly #timeline: TentTimeline;

  constructor(services: AppServices, timeline: TentTimeline) {
    this.#services = services;
    this.#timeline = timeline;
  }

  /** Lists the site's posts, then its notices (the `delete` and `profile` posts), then the received posts. */
  async listPosts(): Promise<ReceivedAppPost[]> {
    const { author, core } = this.#services;
    const site = await author.getSite();
    const records = new Map((await core.posts.listWithoutContent()).map((record) => [record.id, record]));
    const sitePosts = site.posts.map((post) => toReceivedSitePost(toTentPost(site, post), post, records.get(post.id)));
    const notices = (await this.#timeline.listNotices()).map(([post, received]) => withReceivedTime(post, received));
    const responses = await core.responses.select(sql`protocol = ${TENT_PROTOCOL} AND state != 'rejected'`);
    return [
      ...sitePosts,
      ...notices,
      ...responses.map((response): ReceivedAppPost => [responseToAppPost(response), response.received]),
    ];
  }

  async findPost(authorization: TentAuthorization, entity: string, id: string): Promise<TentAppPost | undefined> {
    const { core } = this.#services;
    if (entity !== siteEntity(core)) {
      const response = await findStoredResponse(core, entity, id);
      return response && response.state !== 'rejected' ? responseToAppPost(response) : undefined;
    }
    const post = await this.findSitePost(authorization, id);
    if (post) return this.renderPost(post);
    const notice = (await this.#timeline.listNotices()).find(([candidate]) => candidate.id === id);
    if (!notice) return undefined;
    const [appPost] = withReceivedTime(...notice);
    return appPost;
  }

  /** Finds one of the site's posts by id. A draft or scheduled post is found only by the app that created it. */
  async findSitePost({ app }: TentAuthorization, id: string): Promise<Post | undefined> {
    const post = await this.#services.author.findPost(id);
    const isHidden = post?.draft && (await this.#services.origins.findAppId(id)) !== app.id;
    return isHidden ? undefined : post;
  }

  async renderPost(post: Post): Promise<TentAppPost> {
    const { author, core } = this.#services;
    const [appPost] = toReceivedSitePost(
      toTentPost(await author.getSite(), post),
      post,
      await core.posts.findById(post.id),
    );
    return this.addAppCredit(appPost);
  }

  /** Sets the post's `app` field to the Tent app that created it, if one did. */
  async addAppCredit(post: TentAppPost): Promise<TentAppPost> {
    const { core, grants, origins } = this.#services;
    const appId = post.entity === siteEntity(core) && (await origins.findAppId(post.id));
    const app = appId && (await grants.findApp(TENT_APPS_PROTOCOL, appId));
    return app ? { ...post, app: { name: app.name, url: app.url ?? '' } } : post;
  }
}

/**
 * Adds the received time and the version to one of the site's posts. `record` is the companion's row for the published
 * post. It may have counted more versions than git has, and an edit that is not yet published adds one to that count.
 */
function toReceivedSitePost(rendered: TentPost, post: Post, record: PostRecord | undefined): ReceivedAppPost {
  if (!record) return withReceivedTime(rendered, Date.parse(post.arrived));
  const unpublishedEdits = record.digest === post.digest ? 0 : 1;
  const version = Math.max(post.version, record.version + unpublishedEdits);
  return withReceivedTime({ ...rendered, version }, receivedTime(record));
}

function withReceivedTime(post: TentPost, received: number): ReceivedAppPost {
  return [{ ...post, received_at: Math.floor(received / 1000) }, received];
}

/** Rebuilds a Tent post from the response that was stored when the post was received. */
export function responseToAppPost(response: StoredResponse): TentAppPost {
  const { author, html, text, title, mentionIds = [], published, received, isPrivate, url, contentWarning } = response;
  const { id, type, version, original } = response.details as TentResponseDetails;
  const content = original?.content ?? { title, text };
  return {
    id,
    entity: author.id,
    type,
    version,
    published_at: Math.floor(published / 1000),
    received_at: Math.floor(received / 1000),
    // Apps display an essay's HTML, so they get the sanitized body, and no excerpt, which is not sanitized.
    content: parseTentTypeName(type) === 'essay' ? { title, body: html, tags: response.hashtags } : content,
    mentions: original?.mentions ?? mentionIds.map((entity) => ({ entity })),
    licenses: [],
    attachments: [],
    permissions: { public: !isPrivate },
    url,
    content_warning: contentWarning,
  };
}
