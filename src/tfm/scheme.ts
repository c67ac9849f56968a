/**
 * Returns a URL's scheme in lower case, or undefined for a relative URL. Like a browser, it ignores leading spaces and
 * control characters, and tabs and newlines anywhere (https://url.spec.whatwg.org/#concept-basic-url-parser).
 */
export function schemeOf(url: string): string | undefined {
  const compact = url.replace(/^[\0- ]+|[\t\n\r]/g, '');
  return /^([a-z][a-z\d+.-]*):/i.exec(compact)?.[1]?.toLowerCase();
}

/** Returns true if the URL could run a script. A `data:` URL can do so when followed as a link, but not as an image. */
export function runsScript(url: string, use: 'link' | 'image'): boolean {
  const scheme = schemeOf(url);
  return scheme === 'javascript' || scheme === 'vbscript' || (scheme === 'data' && use === 'link');
}
