/** How the old site, the one that is being imported, published a document. */
export interface PublishInfo {
  /**
   * A `section` is the page of a content folder, which Hugo and Zola make from its `_index.md`. A `list` is the text
   * above a list that the new site generates at the same address, such as one of its `groups`.
   */
  kind: 'post' | 'page' | 'section' | 'list';
  /** The document's URL path from the old site's root, not percent-encoded. Empty if it had no page. */
  address: string;
  /** The path of the URL that was the document's GUID in the old feed, if that differs from `address`. */
  guidPath?: string;
  /** The document's whole GUID in the old feed, if that is known. It is used in place of `guidPath`. Null pins none. */
  guid?: string | null;
  /** The code of the document's language, if its `name` has one, as in `post.fr.md`. */
  nameLanguage?: string;
  /** Whether the files in the document's folder were served. By default they were, unless the document was hidden. */
  servesFiles?: boolean;
  /**
   * The front-matter keys to set, for what the old generator derived from elsewhere, such as a title from the file's
   * name. Null removes a key.
   */
  changes: Record<string, unknown>;
}
