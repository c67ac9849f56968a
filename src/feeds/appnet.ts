import type { Body } from '../model/body.ts';
import type { Image } from '../model/media.ts';
import { assetUrlOf, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';

/** App.net's Post object, plus `type` and `url`. */
export function appNetPost(site: Site, post: Post): object {
  const { replyTo, location } = post;
  return {
    id: post.id,
    type: post.type,
    url: urlOf(site, post.path),
    user: embeddedUser(site),
    created_at: post.published.utc,
    ...richText(post.body),
    source: { name: 'Tentpost', link: site.url },
    // Outside Tent, a post's URL is the only id that we know it by.
    reply_to: replyTo?.tent?.post ?? replyTo?.url ?? null,
    annotations: { ...post.annotations, ...(location && { 'wellknown:geo': location }) },
  };
}

/** Holds nothing that comes from the posts, such as counts, so that one new post does not rewrite every object. */
function embeddedUser(site: Site): object {
  const { profile } = site;
  return {
    // As in a mention, a user's id is their entity URL.
    id: site.url,
    username: profile.username,
    name: profile.name,
    description: richText(profile.bio),
    timezone: site.timezone,
    locale: site.lang.replaceAll('-', '_'),
    avatar_image: profile.avatar && imageObject(site, profile.avatar),
    cover_image: profile.cover && imageObject(site, profile.cover),
    type: profile.type,
    url: site.url,
    app_data: profile.appData,
  };
}

function richText({ text, portableHtml, entities }: Body): object {
  return { text, html: portableHtml, entities };
}

function imageObject(site: Site, { full }: Image): object {
  return { url: assetUrlOf(site, full.path), width: full.width, height: full.height };
}
