import { jsonText } from './json.ts';
import { MEDIA_TYPES } from './media-types.ts';

/** A machine-readable file of the site, such as a feed, a sitemap or a post's JSON object. */
export interface Document {
  /** The file's site path, such as `/profile.json`. */
  path: string;
  /** The media type. */
  type: string;
  /**
   * All the data that the file depends on, apart from the site's settings and profile. The build renders the file again
   * only if this data changes. It is absent if the file depends on the whole site.
   */
  inputs?: unknown;
  render(): string;
}

/** Creates a JSON document. `buildValue` is not called until the document is rendered. */
export function jsonDocument(path: string, value: () => object, type: string = MEDIA_TYPES.json): Document {
  return { path, type, render: () => jsonText(value()) };
}
