/** Returns a URL's host, with any port. Text that is not a URL is returned unchanged. */
export function hostOf(url: string): string {
  return URL.parse(url)?.host ?? url;
}
