/**
 * Returns the ids, URLs and digests by which feed readers and other servers know a built site's posts. If one of them
 * changes, they see a new post or an edit.
 */
export function readPostIdentifiers(site) {
  const { profile, posts } = site.json('tentpost.json');
  const findAll = (file, pattern) => [...site.read(file).matchAll(pattern)].map(([, text]) => text);
  return {
    profile,
    posts: posts.map(({ id, type, url, object, digest, published }) => ({ id, type, url, object, digest, published })),
    atomIds: findAll('feed.xml', /<id>(.*?)<\/id>/g),
    rssGuids: findAll('rss.xml', /<guid.*?>(.*?)<\/guid>/g),
    jsonFeedIds: site.json('feed.json').items.map(({ id }) => id),
    activityPubIds: site
      .json('outbox/1.json')
      .orderedItems.filter(({ type }) => type !== 'Delete')
      .map(({ id, object }) => [id, object.id ?? object]),
    pages: site.files().filter((file) => /^(posts|about)\/.*index\.html$/.test(file)),
  };
}
