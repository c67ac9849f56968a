declare module 'heic-decode' {
  interface HeicImage {
    width: number;
    height: number;
    /** Gives RGBA pixels. */
    decode(): Promise<{ width: number; height: number; data: Uint8ClampedArray }>;
  }

  const heic: {
    /** Reads the headers alone. Throws if there is no image. */
    all(input: { buffer: Uint8Array }): Promise<[HeicImage, ...HeicImage[]] & { dispose(): void }>;
  };
  export default heic;
}
