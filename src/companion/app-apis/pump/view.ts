import {
  AS1_PUBLIC,
  type As1Object,
  toAs1Activity,
  toAs1Object,
  toAs1ObjectType,
  toAs1Person,
} from '../../../feeds/as1.ts';
import { toFeedId, toTargetId } from '../../../feeds/entry.ts';
import { pumpUserUrl } from '../../../feeds/host-meta.ts';
import type { Activity } from '../../../model/activity.ts';
import { escapeHtml } from '../../../model/escape.ts';
import { objectKey, urlOf } from '../../../model/paths.ts';
import { type Post, type PostTarget, toUtcTimestamp } from '../../../model/post.ts';
import { listAllPosts, type Site } from '../../../model/site.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import type { ResponseKind, StoredResponse } from '../../core/response.ts';
import { sql } from '../../store/database.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';

/** Maps each of an object's pump.io collections to the kind of response that it lists. */
export const REACTION_COLLECTIONS = { replies: 'reply', likes: 'like', shares: 'repost' } as const;

const VERB_BY_RESPONSE_KIND: Partial<Record<ResponseKind, string>> = { like: 'favorite', repost: 'share' };

export async function loadPumpView({ core, authoring }: AppServices): Promise<PumpView> {
  return new PumpView(core, await authoring.getSite());
}

/** Renders the site for pump.io clients: the feeds' Activity Streams 1.0 objects, with the API's links added. */
export class PumpView {
  readonly site: Site;
  /** All posts except drafts. */
  readonly posts: Post[];
  readonly userUrl: string;
  readonly #core: Core;

  constructor(core: Core, site: Site) {
    this.#core = core;
    this.site = site;
    this.posts = listAllPosts(site);
    this.userUrl = pumpUserUrl(core.url, site.profile.username);
  }

  /** Renders the owner. The `acct:` id names the companion's host, since clients expect the API on that host. */
  renderOwner(): As1Object {
    const { site, userUrl } = this;
    return {
      ...toAs1Person(site),
      id: `acct:${site.profile.username}@${new URL(this.#core.url).host}`,
      published: site.profile.created,
      updated: site.profile.edits.at(-1)?.at ?? site.profile.created,
      links: {
        self: { href: `${userUrl}/profile` },
        'activity-inbox': { href: `${userUrl}/inbox` },
        'activity-outbox': { href: `${userUrl}/feed` },
      },
      followers: { url: `${userUrl}/followers` },
      following: { url: `${userUrl}/following` },
      favorites: { url: `${userUrl}/favorites` },
      lists: { url: `${userUrl}/lists/person` },
    };
  }

  async renderActivity(activity: Activity): Promise<object> {
    const base = { ...toAs1Activity(this.site, activity), actor: this.renderOwner() };
    if (activity.verb === 'delete') return base;
    if (activity.verb === 'update-profile') return { ...base, object: this.renderOwner() };
    const object = await this.renderPost(activity.post);
    // A repost is rendered as a `share` activity already, so it is merged in instead of being nested as the object.
    if (activity.verb === 'post' && activity.post.repost) return { ...base, ...object };
    return { ...base, object };
  }

  async renderPost(post: Post): Promise<As1Object> {
    // `post.author` is set only if somebody other than the owner wrote the post, and `body.portableHtml` is its text
    // with every URL absolute.
    const { replyTo, repost, likeOf, bookmarkOf } = post;
    const base = toAs1Object(this.site, post);
    return {
      ...base,
      ...buildObjectLinks(this.#objectUrl(base.objectType, objectKey(post.id)), await this.#countReactions(post)),
      ...(!post.author && { author: this.renderOwner() }),
      // The content is only what the author wrote, because an app sends it back when it edits the post.
      ...(!likeOf && !bookmarkOf && { content: post.body.portableHtml }),
      ...(replyTo && { inReplyTo: await this.#renderTargetReference(replyTo) }),
      ...(repost && { actor: this.renderOwner(), object: await this.#renderSharedObject(repost) }),
      pump_io: { shared: this.listOwnerReactions(urlOf(this.site, post.path), 'repost').length > 0 },
    };
  }

  /** Lists the owner's own replies to, or reposts of, the object with that URL. */
  listOwnerReactions(targetId: string, field: 'replyTo' | 'repost'): Post[] {
    return this.site.posts.filter((post) => post[field] && toTargetId(post[field]) === targetId);
  }

  /** Renders an upload that has not been posted yet. */
  renderUpload({ id, kind, width, height, created }: QueuedUpload): As1Object {
    const url = this.#objectUrl(kind, id);
    const file = { url: `${url}/file`, width, height };
    return {
      id: url,
      objectType: kind,
      url,
      author: this.renderOwner(),
      published: toUtcTimestamp(created),
      updated: toUtcTimestamp(created),
      ...(kind === 'image' ? { image: file, fullImage: file } : { stream: file }),
      ...buildObjectLinks(url),
    };
  }

  /**
   * Renders a response (a post or reaction received from somebody else) as an activity. The object of a like or share
   * is the post that it reacts to.
   */
  renderInboxActivity(response: StoredResponse): object {
    const { id, kind, author, published, isPrivate } = response;
    const verb = VERB_BY_RESPONSE_KIND[kind];
    return {
      id: this.inboxActivityId(id),
      objectType: 'activity',
      verb: verb ?? 'post',
      actor: renderRemotePerson(author),
      published: toUtcTimestamp(published),
      updated: toUtcTimestamp(published),
      to: [isPrivate ? this.renderOwner() : AS1_PUBLIC],
      object: (verb && this.#renderRespondedPost(response)) || this.renderResponse(response),
    };
  }

  inboxActivityId(responseId: string): string {
    return this.#objectUrl('activity', responseId);
  }

  /** Renders a response as a comment or a note. */
  renderResponse(response: StoredResponse): As1Object {
    const { kind, url, author, published, title, contentWarning, html, parentId } = response;
    const objectType = kind === 'reply' ? 'comment' : 'note';
    const id = this.#objectUrl('note', response.id);
    const parent = parentId ? { id: this.#objectUrl('note', parentId), objectType: 'comment' } : undefined;
    return {
      id,
      objectType,
      url,
      author: renderRemotePerson(author),
      published: toUtcTimestamp(published),
      updated: toUtcTimestamp(published),
      displayName: title,
      summary: contentWarning && escapeHtml(contentWarning),
      content: html,
      inReplyTo: kind === 'reply' ? (parent ?? this.#renderRespondedPost(response)) : undefined,
      ...buildObjectLinks(id),
    };
  }

  findPostByUrl(url: string): Post | undefined {
    return this.posts.find(({ path }) => urlOf(this.site, path) === url);
  }

  /** Renders a summary of the site's post that a response refers to, if there is one. */
  #renderRespondedPost({ postId }: StoredResponse): As1Object | undefined {
    const post = this.posts.find(({ id }) => id === postId);
    return post && this.#renderPostSummary(post);
  }

  #renderPostSummary(post: Post): As1Object {
    const objectType = toAs1ObjectType(post);
    const url = urlOf(this.site, post.path);
    const links = buildObjectLinks(this.#objectUrl(objectType, objectKey(post.id)));
    return { id: toFeedId(post), objectType, url, displayName: post.title, author: this.renderOwner(), ...links };
  }

  /** Renders just enough to identify what a post replies to or shares. */
  async #renderTargetReference(target: PostTarget): Promise<As1Object> {
    const sitePost = this.findPostByUrl(target.url);
    if (sitePost) return this.#renderPostSummary(sitePost);
    const response = await this.#core.responses.findBySourceOrUrl(toTargetId(target));
    const { id, objectType } = response
      ? this.renderResponse(response)
      : { id: toTargetId(target), objectType: 'note' };
    return { id, objectType, url: target.url };
  }

  /** Renders what a repost shares: in full if it is known here and public, and otherwise as a reference. */
  async #renderSharedObject(target: PostTarget): Promise<As1Object> {
    const sitePost = this.findPostByUrl(target.url);
    if (sitePost && !sitePost.repost) return this.renderPost(sitePost);
    const response = await this.#core.responses.findBySourceOrUrl(toTargetId(target));
    return response && !response.isPrivate ? this.renderResponse(response) : this.#renderTargetReference(target);
  }

  /** Counts a post's approved responses together with the owner's own replies and reposts. */
  async #countReactions(post: Post): Promise<Record<string, number>> {
    const rows = await this.#core.database.query<{ kind: string; count: number }>(sql`
      SELECT kind, COUNT(*) AS count FROM responses WHERE post_id = ${post.id} AND state = 'approved' GROUP BY kind`);
    const { reply = 0, like = 0, repost = 0 } = Object.fromEntries(rows.map(({ kind, count }) => [kind, count]));
    const url = urlOf(this.site, post.path);
    return {
      replies: reply + this.listOwnerReactions(url, 'replyTo').length,
      likes: like,
      shares: repost + this.listOwnerReactions(url, 'repost').length,
    };
  }

  #objectUrl(type: string, key: string): string {
    return `${this.#core.url}api/${type}/${key}`;
  }
}

/** Renders somebody other than the owner, such as a follower or the author of a reply. */
export function renderRemotePerson({ id, name, url, handle }: RemotePerson): As1Object {
  return {
    id: handle ? `acct:${handle}` : id,
    objectType: 'person',
    preferredUsername: handle?.split('@')[0],
    displayName: name,
    url,
  };
}

/** Builds an object's `self` link and the links to its replies, likes and shares, with their totals if given. */
function buildObjectLinks(url: string, totals: Record<string, number> = {}): object {
  const collections = Object.keys(REACTION_COLLECTIONS).map((name) => [
    name,
    { url: `${url}/${name}`, totalItems: totals[name] },
  ]);
  return { links: { self: { href: url } }, ...Object.fromEntries(collections) };
}
