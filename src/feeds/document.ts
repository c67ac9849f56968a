import { serializeJson } from './json.ts';
import { MEDIA_TYPES } from './media-types.ts';

/** A machine-readable file of the site, such as a feed, a sitemap or a post's JSON object. */
export interface FeedDocument {
  /** The file's site path, such as `/profile.json`. */
  path: string;
  /** The media type. */
  type: string;
  /**
   * All the data that the file depends on, apart from the site's settings and profile. The build renders the file again
   * only if this data changes. It is absent if the file depends on the whole site.
   */
  inputs?: unknown;
  /** Whether the file is left out if the site has anything else at its path. */
  yieldsToOtherOutputs?: boolean;
  /** Whether the file comes from the config's `feeds.extra`. */
  isExtraFeed?: boolean;
  render(): string;
}

/** Creates a JSON document. `buildValue` is not called until the document is rendered. */
export function createJsonDocument(
  path: string,
  buildValue: () => object,
  type: string = MEDIA_TYPES.json,
): FeedDocument {
  return { path, type, render: () => serializeJson(buildValue()) };
}
