import { type As1Object, as1Activity, as1Object, as1Person, objectTypeOf, PUBLIC } from '../../feeds/as1.ts';
import { feedIdOf, targetIdOf } from '../../feeds/entry.ts';
import { pumpUserUrl } from '../../feeds/host-meta.ts';
import type { Activity } from '../../model/activity.ts';
import { escapeHtml } from '../../model/escape.ts';
import { objectKey, urlOf } from '../../model/paths.ts';
import { type Post, type Target, utcOf } from '../../model/post.ts';
import { everyPost, type Site } from '../../model/site.ts';
import type { Apps } from '../apps/apps.ts';
import type { Upload } from '../apps/uploads.ts';
import type { Person } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import type { ResponseKind, SiteResponse } from '../core/response.ts';
import { sql } from '../store/database.ts';

/** Maps each of an object's pump.io collections to the kind of response that it lists. */
export const REACTIONS = { replies: 'reply', likes: 'like', shares: 'repost' } as const;

const VERBS: Partial<Record<ResponseKind, string>> = { like: 'favorite', repost: 'share' };

export async function viewOf({ core, author }: Apps): Promise<View> {
  return new View(core, await author.site());
}

/** Renders the site for pump.io clients: the feeds' Activity Streams 1.0 objects, with the API's links added. */
export class View {
  readonly site: Site;
  /** All posts except drafts. */
  readonly posts: Post[];
  readonly userUrl: string;
  readonly #core: Core;

  constructor(core: Core, site: Site) {
    this.#core = core;
    this.site = site;
    this.posts = everyPost(site);
    this.userUrl = pumpUserUrl(core.url, site.profile.username);
  }

  /** Renders the owner. The `acct:` id names the companion's host, since clients expect the API on that host. */
  person(): As1Object {
    const { site, userUrl } = this;
    return {
      ...as1Person(site),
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

  async activity(activity: Activity): Promise<object> {
    const plain = { ...as1Activity(this.site, activity), actor: this.person() };
    if (activity.verb === 'delete') return plain;
    if (activity.verb === 'update-profile') return { ...plain, object: this.person() };
    const object = await this.post(activity.post);
    // A repost is rendered as a `share` activity already, so it is merged in instead of being nested as the object.
    return { ...plain, ...(activity.verb === 'post' && activity.post.repost ? object : { object }) };
  }

  async post(post: Post): Promise<As1Object> {
    const { replyTo, repost, likeOf, bookmarkOf } = post;
    const plain = as1Object(this.site, post);
    return {
      ...plain,
      ...addressesOf(this.#urlOf(plain.objectType, objectKey(post.id)), await this.#tallyOf(post)),
      ...(!post.author && { author: this.person() }),
      // The content is only what the author wrote, because an app sends it back when it edits the post.
      ...(!likeOf && !bookmarkOf && { content: post.body.portableHtml }),
      ...(replyTo && { inReplyTo: await this.#reference(replyTo) }),
      ...(repost && { actor: this.person(), object: await this.#shared(repost) }),
      pump_io: { shared: this.reactionsTo(urlOf(this.site, post.path), 'repost').length > 0 },
    };
  }

  /** Lists the owner's own replies to, or reposts of, the object with that URL. */
  reactionsTo(id: string, key: 'replyTo' | 'repost'): Post[] {
    return this.site.posts.filter((post) => post[key] && targetIdOf(post[key]) === id);
  }

  /** Renders an upload that has not been posted yet. */
  upload({ id, kind, width, height, created }: Upload): As1Object {
    const url = this.#urlOf(kind, id);
    const file = { url: `${url}/file`, width, height };
    return {
      id: url,
      objectType: kind,
      url,
      author: this.person(),
      published: utcOf(created),
      updated: utcOf(created),
      ...(kind === 'image' ? { image: file, fullImage: file } : { stream: file }),
      ...addressesOf(url),
    };
  }

  /** Renders a response as an activity. The object of a like or share is the post that it reacts to. */
  received(response: SiteResponse): object {
    const { id, kind, author, published, isPrivate } = response;
    const verb = VERBS[kind];
    return {
      id: this.receivedId(id),
      objectType: 'activity',
      verb: verb ?? 'post',
      actor: strangerOf(author),
      published: utcOf(published),
      updated: utcOf(published),
      to: [isPrivate ? this.person() : PUBLIC],
      object: (verb && this.#subjectOf(response)) || this.response(response),
    };
  }

  receivedId(responseId: string): string {
    return this.#urlOf('activity', responseId);
  }

  /** Renders a response as a comment or a note. */
  response(response: SiteResponse): As1Object {
    const { kind, url, author, published, title, contentWarning, html, parentId } = response;
    const objectType = kind === 'reply' ? 'comment' : 'note';
    const id = this.#urlOf('note', response.id);
    const parent = parentId ? { id: this.#urlOf('note', parentId), objectType: 'comment' } : undefined;
    return {
      id,
      objectType,
      url,
      author: strangerOf(author),
      published: utcOf(published),
      updated: utcOf(published),
      displayName: title,
      summary: contentWarning && escapeHtml(contentWarning),
      content: html,
      inReplyTo: kind === 'reply' ? (parent ?? this.#subjectOf(response)) : undefined,
      ...addressesOf(id),
    };
  }

  postAt(url: string): Post | undefined {
    return this.posts.find(({ path }) => urlOf(this.site, path) === url);
  }

  /** Renders a summary of the site's post that a response refers to, if there is one. */
  #subjectOf({ postId }: SiteResponse): As1Object | undefined {
    const post = this.posts.find(({ id }) => id === postId);
    return post && this.#briefly(post);
  }

  #briefly(post: Post): As1Object {
    const objectType = objectTypeOf(post);
    const url = urlOf(this.site, post.path);
    const addresses = addressesOf(this.#urlOf(objectType, objectKey(post.id)));
    return { id: feedIdOf(post), objectType, url, displayName: post.title, author: this.person(), ...addresses };
  }

  /** Renders just enough to identify what a post replies to or shares. */
  async #reference(target: Target): Promise<As1Object> {
    const own = this.postAt(target.url);
    if (own) return this.#briefly(own);
    const response = await this.#core.responses.find(targetIdOf(target));
    const { id, objectType } = response ? this.response(response) : { id: targetIdOf(target), objectType: 'note' };
    return { id, objectType, url: target.url };
  }

  /** Renders what a repost shares: in full if it is known here and public, and otherwise as a reference. */
  async #shared(target: Target): Promise<As1Object> {
    const own = this.postAt(target.url);
    if (own && !own.repost) return this.post(own);
    const response = await this.#core.responses.find(targetIdOf(target));
    return response && !response.isPrivate ? this.response(response) : this.#reference(target);
  }

  /** Counts a post's approved responses together with the owner's own replies and reposts. */
  async #tallyOf(post: Post): Promise<Record<string, number>> {
    const rows = await this.#core.database.query<{ kind: string; count: number }>(sql`
      SELECT kind, COUNT(*) AS count FROM responses WHERE post_id = ${post.id} AND state = 'approved' GROUP BY kind`);
    const { reply = 0, like = 0, repost = 0 } = Object.fromEntries(rows.map(({ kind, count }) => [kind, count]));
    const url = urlOf(this.site, post.path);
    return {
      replies: reply + this.reactionsTo(url, 'replyTo').length,
      likes: like,
      shares: repost + this.reactionsTo(url, 'repost').length,
    };
  }

  #urlOf(type: string, key: string): string {
    return `${this.#core.url}api/${type}/${key}`;
  }
}

/** Renders somebody other than the owner, such as a follower or the author of a reply. */
export function strangerOf({ id, name, url, handle }: Person): As1Object {
  return {
    id: handle ? `acct:${handle}` : id,
    objectType: 'person',
    preferredUsername: handle?.split('@')[0],
    displayName: name,
    url,
  };
}

/** Builds an object's `self` link and the links to its replies, likes and shares, with their totals if given. */
function addressesOf(url: string, totals: Record<string, number> = {}): object {
  const collections = Object.keys(REACTIONS).map((name) => [name, { url: `${url}/${name}`, totalItems: totals[name] }]);
  return { links: { self: { href: url } }, ...Object.fromEntries(collections) };
}
