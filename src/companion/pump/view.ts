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

/** An object's collections, and what each holds. */
export const REACTIONS = { replies: 'reply', likes: 'like', shares: 'repost' } as const;

const VERBS: Partial<Record<ResponseKind, string>> = { like: 'favorite', repost: 'share' };

export async function viewOf({ core, author }: Apps): Promise<View> {
  return new View(core, await author.site());
}

/** The site as pump.io clients see it: the feeds' Activity Streams, with the addresses of the API added. */
export class View {
  readonly site: Site;
  /** Without drafts. */
  readonly posts: Post[];
  readonly userUrl: string;
  readonly #core: Core;

  constructor(core: Core, site: Site) {
    this.#core = core;
    this.site = site;
    this.posts = everyPost(site);
    this.userUrl = pumpUserUrl(core.url, site.profile.username);
  }

  /** On the companion's host, since clients take the account's host for the API's. */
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
    return { ...plain, ...(activity.verb === 'post' && activity.post.repost ? object : { object }) };
  }

  async post(post: Post): Promise<As1Object> {
    const { replyTo, repost, likeOf, bookmarkOf } = post;
    const plain = as1Object(this.site, post);
    return {
      ...plain,
      ...addressesOf(this.#urlOf(plain.objectType, objectKey(post.id)), await this.#tallyOf(post)),
      ...(!post.author && { author: this.person() }),
      // Only the author's words, since an app sends them back when it edits.
      ...(!likeOf && !bookmarkOf && { content: post.body.portableHtml }),
      ...(replyTo && { inReplyTo: await this.#reference(replyTo) }),
      ...(repost && { actor: this.person(), object: await this.#shared(repost) }),
      pump_io: { shared: this.reactionsTo(urlOf(this.site, post.path), 'repost').length > 0 },
    };
  }

  /** The owner's own replies to, or shares of, what has that URL. */
  reactionsTo(id: string, key: 'replyTo' | 'repost'): Post[] {
    return this.site.posts.filter((post) => post[key] && targetIdOf(post[key]) === id);
  }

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

  async #reference(target: Target): Promise<As1Object> {
    const own = this.postAt(target.url);
    if (own) return this.#briefly(own);
    const response = await this.#core.responses.find(targetIdOf(target));
    const { id, objectType } = response ? this.response(response) : { id: targetIdOf(target), objectType: 'note' };
    return { id, objectType, url: target.url };
  }

  async #shared(target: Target): Promise<As1Object> {
    const own = this.postAt(target.url);
    if (own && !own.repost) return this.post(own);
    const response = await this.#core.responses.find(targetIdOf(target));
    return response && !response.isPrivate ? this.response(response) : this.#reference(target);
  }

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

export function strangerOf({ id, name, url, handle }: Person): As1Object {
  return {
    id: handle ? `acct:${handle}` : id,
    objectType: 'person',
    preferredUsername: handle?.split('@')[0],
    displayName: name,
    url,
  };
}

function addressesOf(url: string, totals: Record<string, number> = {}): object {
  const collections = Object.keys(REACTIONS).map((name) => [name, { url: `${url}/${name}`, totalItems: totals[name] }]);
  return { links: { self: { href: url } }, ...Object.fromEntries(collections) };
}
