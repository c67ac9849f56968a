/** A published media file. Its path holds a digest of its content, so it can be cached for ever. */
export interface MediaFile {
  /** A site path, such as `/media/3f9a1c0b7e5d2a41/talk.mp3`. */
  path: string;
  /** The media type, such as `audio/mpeg`. */
  type: string;
  /** The size in bytes. */
  size: number;
}

/** One published copy of an image, in one size and format. The dimensions are in pixels. */
export interface Rendition extends MediaFile {
  width: number;
  height: number;
}

/** An image in all its published sizes. Each is rotated upright, converted to sRGB and stripped of its location. */
export interface Image {
  /** The digest of the author's original file, so it stays the same when the image settings change. */
  digest: string;
  /** Every width in every format, narrowest first within a format. */
  renditions: Rendition[];
  /** The widest rendition in the fallback format (JPEG, PNG, GIF or SVG), or an animation as it was given. */
  full: Rendition;
  /** A small, uncropped rendition in the fallback format. */
  thumbnail: Rendition;
  /** The first frame in several widths and formats, for an animation that is published as it was given. */
  posters?: Rendition[];
  /** The camera settings, if the original has any. */
  shot?: ExifSummary;
}

/** Returns the posters of an animation that are in a format which every client shows, narrowest first. */
export function listFallbackPosters({ posters = [] }: Pick<Image, 'posters'>): Rendition[] {
  return posters.filter(({ type }) => type !== 'image/webp' && type !== 'image/avif');
}

/** The picture that `cover` or `image` gives an essay or page. It has either `image` or `url`. */
export interface Cover {
  /** A picture of this site. */
  image?: Image;
  /** The URL of a picture that is hosted elsewhere. */
  url?: string;
  alt: string;
  /** Plain text, which may be empty. */
  caption: string;
  /** Whether the picture is only for link previews and feeds, and is not shown on the page. */
  hidden: boolean;
}

/** The camera and settings with which a photo was taken, from its Exif data. */
export interface ExifSummary {
  camera?: string;
  lens?: string;
  /** The exposure time in seconds. */
  exposureTime?: number;
  fNumber?: number;
  iso?: number;
  /** The focal length in millimetres. */
  focalLength?: number;
}

/** A file that is attached to a post. The post's page shows a player or a download link, and its feeds an enclosure. */
export interface Attachment {
  /** A file of this site, or one hosted elsewhere. */
  file: MediaFile | RemoteFile;
  title: string;
}

/** An attached file that is hosted elsewhere. `type` is its media type, and `size` is in bytes. */
export interface RemoteFile {
  url: string;
  type: string;
  size?: number;
}
