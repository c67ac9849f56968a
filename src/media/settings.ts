/** How images are encoded for publishing. */
export interface ImageSettings {
  /** The widths to generate, in pixels. An image is never enlarged beyond its own width. */
  widths: number[];
  /** Whether to generate AVIF as well as WebP. AVIF files are smaller, but far slower to encode. */
  avif: boolean;
  /** The encoding quality, from 1 to 100. */
  quality: number;
}

export const DEFAULT_IMAGE_SETTINGS: ImageSettings = { widths: [480, 960, 1600], avif: false, quality: 80 };
