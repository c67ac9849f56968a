import { FIELD_LIST } from '../model/fields.ts';

// The contract between the build and the companion. The companion knows a site only by reading its published files,
// so each App.net object carries, under the key `tentpost`, what the companion needs to serialize it for other
// protocols. This folder holds the schemas of that key and of the manifest. docs/formats.md lists the versions.
//
// The two sides may be upgraded separately, so a new version only adds optional keys: a reader drops the keys that it
// does not know, and accepts any version whose known keys are valid.

/**
 * The last version that changed anything other than the post fields in `FIELD_LIST`, each of which gives the version
 * that added it as `since`. Documents of version 1 have no `schemaVersion` key.
 */
const BASE_VERSION = 2;

/** The version of the contract that this release writes and reads. */
export const SCHEMA_VERSION = Math.max(BASE_VERSION, ...FIELD_LIST.map(({ since = 1 }) => since));
