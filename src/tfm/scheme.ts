/** In lower case, and read as a browser would: it ignores leading space, and tabs and newlines anywhere. */
export function schemeOf(url: string): string | undefined {
  const compact = url.replace(/^[\0- ]+|[\t\n\r]/g, '');
  return /^([a-z][a-z\d+.-]*):/i.exec(compact)?.[1]?.toLowerCase();
}

export function runsScript(url: string, use: 'link' | 'image'): boolean {
  const scheme = schemeOf(url);
  return scheme === 'javascript' || scheme === 'vbscript' || (scheme === 'data' && use === 'link');
}
