/** Whether a file is to be shown as a picture. What it really holds is judged by its bytes, when it is read. */
export function isPicture(fileName: string): boolean {
  return /\.(jpe?g|jpe|jfif|a?png|webp|avif|gif|hei[cf]|svg)$/i.test(fileName);
}
