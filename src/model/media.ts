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
  /** The widest rendition in the fallback format (JPEG, PNG, GIF or SVG). */
  full: Rendition;
  /** A small, uncropped rendition in the fallback format. */
  thumbnail: Rendition;
  /** The camera settings, if the original has any. */
  shot?: Shot;
}

/** The camera and settings with which a photo was taken, from its Exif data. */
export interface Shot {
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
