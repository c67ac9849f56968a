import { assetUrlOf, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import { findPreviewPicture, getPreviewRendition } from '../model/preview-picture.ts';
import type { Page, Site } from '../model/site.ts';
import type { PageMetadata } from './metadata.ts';
import type { PageContext } from './views.ts';

// Describes a page to search engines as JSON-LD, in the vocabulary of https://schema.org/.

/**
 * Returns the content of a page's JSON-LD `<script>`, or undefined for a list or a page that is not indexed. Each `<` is
 * escaped, so that no text can end the element or start a comment in it
 * (https://html.spec.whatwg.org/multipage/scripting.html#restrictions-for-contents-of-script-elements).
 */
export function renderStructuredData(context: PageContext, metadata: PageMetadata): string | undefined {
  const description = metadata.indexed && describePage(context, metadata);
  if (!description) return undefined;
  return JSON.stringify({ '@context': 'https://schema.org', ...description }).replaceAll('<', '\\u003c');
}

function describePage({ site, view, data }: PageContext, { title, description }: PageMetadata): object | undefined {
  const common = { url: urlOf(site, view.path), description: description || undefined };
  const findImage = (subject: Post | Page): string | undefined =>
    data.image ? assetUrlOf(site, data.image.path) : findPictureUrl(site, subject);

  if (view.kind === 'home' && view.pageNumber === 1)
    return { '@type': 'WebSite', name: site.title, ...common, inLanguage: site.lang, author: describeOwner(site) };
  if (view.kind === 'page')
    return { '@type': 'WebPage', name: title, ...common, inLanguage: view.page.lang, image: findImage(view.page) };
  if (view.kind !== 'post') return undefined;

  const { post } = view;
  return {
    '@type': post.type === 'essay' ? 'BlogPosting' : 'SocialMediaPosting',
    headline: title,
    ...common,
    inLanguage: post.lang,
    datePublished: post.published.utc,
    dateModified: (post.updated ?? post.published).utc,
    author: post.author ? { '@type': 'Person', name: post.author } : describeOwner(site),
    image: findImage(post),
    // A content warning hides the tags too.
    keywords: post.contentWarning || post.tags.length === 0 ? undefined : post.tags.map(({ name }) => name),
    license: post.license?.url,
  };
}

function describeOwner({ profile, url }: Site): object {
  return { '@type': profile.type === 'corporate' ? 'Organization' : 'Person', name: profile.name, url };
}

function findPictureUrl(site: Site, subject: Post | Page): string | undefined {
  const picture = findPreviewPicture(subject);
  const rendition = picture?.image && getPreviewRendition(picture.image);
  return rendition ? assetUrlOf(site, rendition.path) : picture?.url;
}
