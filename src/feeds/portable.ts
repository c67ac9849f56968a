import type { Entities } from '../model/body.ts';
import type { Post } from '../model/post.ts';
import type { Publisher, Site } from '../model/site.ts';

// The companion knows a site only by reading it. So each App.net object carries, under `tentpost`, the rest of the model
// that it was made from, and the companion can call the same serializers as the build.

/** What is private to the repository is left out: the file's name, and front matter that Tentpost does not know. */
type PostRest = Omit<Post, 'file' | 'extra' | 'aliases' | 'draft' | 'body' | 'photos'> & {
  images: Post['body']['images'];
  photos: PortablePost[];
};

export interface PortablePost {
  text: string;
  html: string;
  entities: Entities;
  tentpost: PostRest;
}

export type PortableSite = Publisher & Pick<Site, 'feeds'>;

export function portablePost(post: Post): PortablePost {
  const { file: _file, extra: _extra, aliases: _aliases, draft: _draft, body, photos, ...rest } = post;
  const tentpost = { ...rest, images: body.images, photos: photos.map(portablePost) };
  return { text: body.text, html: body.portableHtml, entities: body.entities, tentpost };
}

export function postFrom({ text, html, entities, tentpost: { images, photos, ...rest } }: PortablePost): Post {
  const body = { text, html, portableHtml: html, entities, images };
  return { ...rest, file: '', extra: {}, aliases: [], draft: false, body, photos: photos.map(postFrom) };
}

export function portableSite(site: PortableSite): PortableSite {
  const { url, assetsUrl, companionUrl, id, title, lang, timezone, profile, feeds } = site;
  const theme = site.theme && { strings: site.theme.strings };
  return { url, assetsUrl, companionUrl, id, title, lang, timezone, profile, feeds, theme };
}
