/** Where a reader can open a mentioned entity. For an `acct:` URI this is Mastodon's form, which most servers accept. */
export function profileUrlOf(entity: string): string {
  const [, user, host] = /^acct:@?([^@]+)@([^@]+)$/i.exec(entity) ?? [];
  return host ? `https://${host}/@${user}` : entity;
}
