export interface ImageSettings {
  /** The widths to offer. None is made wider than the picture itself. */
  widths: number[];
  /** Offer AVIF beside WebP: smaller, and far slower to encode. */
  avif: boolean;
  /** 1 to 100. */
  quality: number;
}

export const DEFAULT_IMAGE_SETTINGS: ImageSettings = { widths: [480, 960, 1600], avif: false, quality: 80 };
