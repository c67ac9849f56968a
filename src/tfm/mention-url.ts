/**
 * Returns the web page of a mentioned person. An entity (a person's identity) that is a URL is returned unchanged.
 * `acct:user@host` becomes `https://host/@user`, which is Mastodon's form and which most servers accept.
 */
export function profileUrlOf(entity: string): string {
  const [, user, host] = /^acct:@?([^@]+)@([^@]+)$/i.exec(entity) ?? [];
  return host ? `https://${host}/@${user}` : entity;
}
