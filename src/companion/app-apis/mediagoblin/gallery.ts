import { posix } from 'node:path';
import type { MediaFile, RemoteFile } from '../../../model/media.ts';
import { assetUrlOf, encodePath, objectKey, urlOf } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import type { Site, SiteIdentity } from '../../../model/site.ts';

/** A published file's media type and URL, under the keys that MediaGoblin's submission callback uses. */
export interface MediaLocation {
  mimetype: string;
  location: string;
}

/** Lists a post's files: first its photos at full size, then its attachments. */
export function listMediaLocations(site: SiteIdentity, post: Post): MediaLocation[] {
  const photoPosts = post.type === 'album' ? post.photos : [post];
  const files: (MediaFile | RemoteFile)[] = [
    ...photoPosts.flatMap(({ photo }) => photo?.image.full ?? []),
    ...post.attachments.map(({ file }) => file),
  ];
  return files.map((file) => ({
    mimetype: file.type,
    location: 'url' in file ? file.url : assetUrlOf(site, file.path),
  }));
}

/** Returns the top-level media type of the first file, such as `image`, `audio` or `video`. */
export function primaryMediaType([first]: MediaLocation[]): string | undefined {
  return first?.mimetype.split('/')[0];
}

/**
 * The site as MediaGoblin's REST API shows it: one user, whose media items are the posts with a photo or attachment.
 */
export class Gallery {
  readonly site: Site;
  readonly userUrl: string;
  readonly url: string;
  /** The listed media posts, newest first. */
  readonly listed: Post[];
  /** The listed media posts, followed by the unlisted ones. */
  readonly all: Post[];
  readonly #bySlug: Map<string, Post[]>;

  constructor(site: Site, companionUrl: string) {
    this.site = site;
    this.userUrl = `${companionUrl}u/${encodePath(site.profile.username)}`;
    this.url = `${this.userUrl}/gallery/`;
    this.listed = site.posts.filter(hasMedia);
    this.all = [...this.listed, ...site.unlisted.filter(hasMedia)];
    this.#bySlug = Map.groupBy(this.listed, postSlug);
  }

  /**
   * Finds a media post by its id, or by a slug that no other listed media post has. An unlisted post is found only by
   * id, because its slug is easier to guess than its full URL.
   */
  find(idOrSlug: string): Post | undefined {
    const [match, duplicate] = this.#bySlug.get(idOrSlug) ?? [];
    // `objectKey` is the id as URLs spell it: the id itself, or its digest if it is unsafe as a file name.
    return this.all.find(({ id }) => objectKey(id) === idOrSlug) ?? (duplicate ? undefined : match);
  }

  /** Returns the post's URL in the API. The URL ends in the slug if that finds the post, and otherwise in the id. */
  buildMediaUrl(post: Post): string {
    const slug = postSlug(post);
    const key = this.find(slug)?.id === post.id ? slug : objectKey(post.id);
    return `${this.userUrl}/m/${encodePath(key)}`;
  }

  toMediaJson(post: Post): object {
    const files = listMediaLocations(this.site, post);
    const edited = (post.updated ?? post.published).utc;
    return {
      id: post.id,
      location: this.buildMediaUrl(post),
      permalink: urlOf(this.site, post.path),
      title: post.title ?? '',
      created: post.published.utc,
      // The REST API draft calls this date `edited` in a gallery and `updated` in a media item, so both are sent.
      edited,
      updated: edited,
      description: post.body.text,
      description_html: post.body.portableHtml,
      owner: this.userUrl,
      resource: files[0]?.location,
      mediatype: primaryMediaType(files),
      files,
      alt: post.photo?.alt,
      tags: post.tags.map(({ name }) => name),
      author: post.author,
      license: post.license?.url,
    };
  }
}

function hasMedia({ photo, attachments }: Post): boolean {
  return photo !== undefined || attachments.length > 0;
}

function postSlug({ path }: Post): string {
  return posix.basename(path, '.html');
}
