declare module 'heic-decode' {
  /** Gives RGBA pixels. */
  export default function decode(input: {
    buffer: Uint8Array;
  }): Promise<{ width: number; height: number; data: Uint8ClampedArray }>;
}
