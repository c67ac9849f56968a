// Types for the part of the heic-decode package that Tentpost uses. The package ships none.
declare module 'heic-decode' {
  interface HeicImage {
    width: number;
    height: number;
    /** Decodes the image to RGBA pixels. */
    decode(): Promise<{ width: number; height: number; data: Uint8ClampedArray }>;
  }

  const heic: {
    /** Lists the images in a file, reading only their headers. Throws if there is no image. */
    all(input: { buffer: Uint8Array }): Promise<[HeicImage, ...HeicImage[]] & { dispose(): void }>;
  };
  export default heic;
}
