/** A published file. Its path holds a digest of its content, so it can be cached for ever. */
export interface MediaFile {
  /** A site path, such as `/media/3f9a1c0b7e5d2a41/talk.mp3`. */
  path: string;
  /** The media type. */
  type: string;
  /** In bytes. */
  size: number;
}

export interface Rendition extends MediaFile {
  width: number;
  height: number;
}

/** A picture in all its published sizes: upright, in sRGB and without a location. */
export interface Image {
  /** Of the author's file, so it stays the same when the image settings change. */
  digest: string;
  /** Every width in every format, narrowest first within a format. */
  renditions: Rendition[];
  /** The widest rendition in the fallback format (JPEG, PNG, GIF or SVG). */
  full: Rendition;
  /** A small, uncropped rendition in the fallback format. */
  thumbnail: Rendition;
  shot?: Shot;
}

/** How a photo was taken, from its EXIF data. */
export interface Shot {
  camera?: string;
  lens?: string;
  /** In seconds. */
  exposureTime?: number;
  fNumber?: number;
  iso?: number;
  /** In millimetres. */
  focalLength?: number;
}

/** A file that goes with a post: a player on its page, an enclosure in its feeds. */
export interface Attachment {
  /** A file of this site, or one hosted elsewhere. */
  file: MediaFile | RemoteFile;
  title: string;
}

export interface RemoteFile {
  url: string;
  type: string;
  size?: number;
}
