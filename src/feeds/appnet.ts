import { toPostObject } from '../contract/post.ts';
import { toSiteData } from '../contract/site.ts';
import type { Body } from '../model/body.ts';
import type { Image, Rendition } from '../model/media.ts';
import { assetUrlOf, urlOf } from '../model/paths.ts';
import { type Post, postTypeName } from '../model/post.ts';
import type { Site, SiteIdentity } from '../model/site.ts';

// Serializes posts and the profile as the JSON objects of App.net, a former social network. The site publishes them as
// static files, which the companion (the site's optional server) reads.

/**
 * Converts a post to App.net's Post object, with Tentpost's additions: `type`, `url`, and under `tentpost` the data
 * that the companion needs.
 */
export function toAppNetPost(site: SiteIdentity, post: Post): object {
  const { text, html, entities, tentpost } = toPostObject(post);
  const { replyTo, location } = tentpost;
  return {
    id: post.id,
    type: postTypeName(post),
    url: urlOf(site, post.path),
    user: toEmbeddedUser(site),
    created_at: post.published.utc,
    text,
    html,
    entities,
    source: { name: 'Tentpost', link: site.url },
    // A post that is not on a Tent server has no known id other than its URL.
    reply_to: replyTo?.tent?.post ?? replyTo?.url ?? null,
    annotations: { ...post.annotations, ...(location && { 'wellknown:geo': location }) },
    tentpost,
  };
}

/**
 * Converts the site's profile to App.net's User object. The follow counts are 0, because a static site cannot know whom
 * it follows or who follows it.
 */
export function toAppNetUser(site: Site): object {
  return {
    ...toEmbeddedUser(site),
    counts: { follows: 0, followed_by: 0, posts: site.posts.length },
    tentpost: toSiteData(site),
  };
}

/**
 * Returns the User object that each post embeds. It has nothing derived from the posts, such as counts, so that one new
 * post does not change every post's object.
 */
function toEmbeddedUser(site: SiteIdentity): object {
  const { profile } = site;
  return {
    // A user's id is their entity URL (the URL that identifies them), as it is in a mention.
    id: site.url,
    username: profile.username,
    name: profile.name,
    description: toRichText(profile.bio),
    timezone: site.timezone,
    locale: site.lang.replaceAll('-', '_'),
    avatar_image: profile.avatar && toImageObject(site, profile.avatar),
    cover_image: profile.cover && toImageObject(site, profile.cover),
    type: profile.type,
    created_at: profile.created,
    url: site.url,
    app_data: profile.appData,
  };
}

function toRichText({ text, portableHtml, entities }: Body): object {
  return { text, html: portableHtml, entities };
}

/**
 * Returns App.net's image object. App.net resizes an image by query parameters, which a static host cannot do, so the
 * added `sizes` lists the available files instead.
 */
function toImageObject(site: SiteIdentity, { full, renditions }: Image): object {
  const describe = ({ path, width, height }: Rendition): object => ({ url: assetUrlOf(site, path), width, height });
  return {
    ...describe(full),
    sizes: renditions.map((rendition) => ({ ...describe(rendition), type: rendition.type })),
  };
}
