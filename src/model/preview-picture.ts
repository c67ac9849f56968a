import { type Cover, type Image, listFallbackPosters, type Rendition } from './media.ts';
import type { Post } from './post.ts';

// Chooses the picture for the preview of a link to a post or page. The sites that show previews do not show SVG.

/** A picture of this site (`image`), or one that is hosted elsewhere (`url`). */
export type PreviewPicture = Pick<Cover, 'image' | 'url' | 'alt'>;

/**
 * Returns the picture for link previews of a post or page: its cover, its photo or the first picture of its text,
 * passing over any SVG. A post with a content warning has none, since a preview would expose it.
 *
 * @example
 * ```ts
 * import { findPreviewPicture, type Post } from 'tentpost';
 *
 * const needsDrawnCard = (post: Post): boolean => findPreviewPicture(post) === undefined;
 * ```
 */
export function findPreviewPicture({
  contentWarning,
  cover,
  photo,
  body,
}: Pick<Post, 'contentWarning' | 'cover' | 'photo' | 'body'>): PreviewPicture | undefined {
  if (contentWarning) return undefined;
  const candidates: (PreviewPicture | undefined)[] = [cover, photo, ...body.images];
  return candidates.find((picture) =>
    picture?.image ? getPreviewRendition(picture.image) : picture?.url && !isSvgAddress(picture.url),
  );
}

/** Returns the file of an image to use in a preview: a large animation's poster, and nothing for an SVG. */
export function getPreviewRendition(image: Image): Rendition | undefined {
  return image.full.type === 'image/svg+xml' ? undefined : (listFallbackPosters(image).at(-1) ?? image.full);
}

/** Returns whether a URL or path names an SVG file. */
export function isSvgAddress(address: string): boolean {
  return /^[^?#]*\.svgz?($|[?#])/i.test(address);
}
