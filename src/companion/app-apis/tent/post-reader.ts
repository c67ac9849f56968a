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

/** A post with its `received_at` in milliseconds, for sorting. The post's own field has only seconds. */
type TimedAppPost = [TentAppPost, received: number];

/**
 * Reads posts for Tent apps: this site's, and those received from other servers. The site's posts come from git, which
 * is ahead of the live site, so an app sees its own writes at once.
 */
export class TentAppPostReader {
  readonly #services: AppServices;
  readonly #timeline: TentTimeline;

  constructor(services: AppServices, timeline: TentTimeline) {
    this.#services = services;
    this.#timeline = timeline;
  }

  /** Lists the site's posts, then its notices (the `delete` and `profile` posts), then the received posts. */
  async listPosts(): Promise<TimedAppPost[]> {
    const { authoring, core } = this.#services;
    const site = await authoring.getSite();
    const records = new Map((await core.posts.listWithoutContent()).map((record) => [record.id, record]));
    const sitePosts = site.posts.map((post) => toTimedSitePost(toTentPost(site, post), post, records.get(post.id)));
    const notices = (await this.#timeline.listNotices()).map(([post, received]) => withReceivedTime(post, received));
    const responses = await core.responses.select(sql`protocol = ${TENT_PROTOCOL} AND state != 'rejected'`);
    return [
      ...sitePosts,
      ...notices,
      ...responses.map((response): TimedAppPost => [responseToAppPost(response), response.received]),
    ];
  }

  async findPost(authorization: TentAuthorization, entity: string, id: string): Promise<TentAppPost | undefined> {
    const { core } = this.#services;
    if (entity !== siteEntity(core)) {
      const response = await findStoredResponse(core, entity, id);
      return response && response.state !== 'rejected' ? responseToAppPost(response) : undefined;
    }
    const post = await this.findSitePost(authorization, id);
    if (post) return this.toAppPost(post);
    const notice = (await this.#timeline.listNotices()).find(([candidate]) => candidate.id === id);
    if (!notice) return undefined;
    const [appPost] = withReceivedTime(...notice);
    return appPost;
  }

  /**
   * Finds one of the site's posts by id. A draft is found only by the app that created it, and a scheduled post counts
   * as a draft until it is due.
   */
  async findSitePost({ app }: TentAuthorization, id: string): Promise<Post | undefined> {
    const post = await this.#services.authoring.findPost(id);
    const isHidden = post?.draft && (await this.#services.postCreators.findAppId(id)) !== app.id;
    return isHidden ? undefined : post;
  }

  async toAppPost(post: Post): Promise<TentAppPost> {
    const { authoring, core } = this.#services;
    const [appPost] = toTimedSitePost(
      toTentPost(await authoring.getSite(), post),
      post,
      await core.posts.findById(post.id),
    );
    return this.addAppCredit(appPost);
  }

  /** Sets the post's `app` field to the Tent app that created it, if one did. */
  async addAppCredit(post: TentAppPost): Promise<TentAppPost> {
    const { core, grants, postCreators } = this.#services;
    const appId = post.entity === siteEntity(core) && (await postCreators.findAppId(post.id));
    const app = appId && (await grants.findApp(TENT_APPS_PROTOCOL, appId));
    return app ? { ...post, app: { name: app.name, url: app.url ?? '' } } : post;
  }
}

/**
 * Adds the received time and the version to one of the site's posts. `record` is the companion's row for the published
 * post. Its version can be ahead of git's, since followers may have seen edits that were later squashed, so the higher
 * one is used. An edit that is not yet published adds one to the record's version.
 */
function toTimedSitePost(rendered: TentPost, post: Post, record: PostRecord | undefined): TimedAppPost {
  // `arrived` is when the post entered the site, by its history in git.
  if (!record) return withReceivedTime(rendered, Date.parse(post.arrived));
  const unpublishedEdits = record.digest === post.digest ? 0 : 1;
  const version = Math.max(post.version, record.version + unpublishedEdits);
  return withReceivedTime({ ...rendered, version }, receivedTime(record));
}

function withReceivedTime(post: TentPost, received: number): TimedAppPost {
  return [{ ...post, received_at: Math.floor(received / 1000) }, received];
}

/** Rebuilds a Tent post from the response that was stored when the post was received. */
export function responseToAppPost(response: StoredResponse): TentAppPost {
  const { author, html, text, title, mentionIds = [], published, received, isPrivate, url, contentWarning } = response;
  // `original` is the content as it was received. It is absent if the post was too long to store twice.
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
