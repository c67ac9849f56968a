/**
 * Returns true if a file name has an image extension. The real format is detected from the bytes when they are read.
 */
export function isPicture(fileName: string): boolean {
  return /\.(jpe?g|jpe|jfif|a?png|webp|avif|gif|hei[cf]|svg)$/i.test(fileName);
}
