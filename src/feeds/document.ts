import { jsonText } from './json.ts';
import { MEDIA_TYPES } from './media-types.ts';

/** A file that programs read. */
export interface Document {
  /** A site path. */
  path: string;
  /** The media type. */
  type: string;
  /** All that it is made from, but for the site's settings and profile. Absent if that is the whole site. */
  inputs?: unknown;
  render(): string;
}

export function jsonDocument(path: string, value: () => object, type: string = MEDIA_TYPES.json): Document {
  return { path, type, render: () => jsonText(value()) };
}
