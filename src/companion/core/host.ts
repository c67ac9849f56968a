/** What is no URL stands for itself. */
export function hostOf(url: string): string {
  return URL.parse(url)?.host ?? url;
}
