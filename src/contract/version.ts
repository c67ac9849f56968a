import { FIELD_LIST } from '../model/fields.ts';

// The version of the contract between the build and the companion. The companion knows a site only by reading two kinds
// of published JSON file. The manifest, `/tentpost.json`, lists every post with a digest. Each post also has an object,
// `/objects/ID.json`, in the format of App.net's API. An object's extra key `tentpost` holds what the companion needs
// to serialize the post for other protocols. This folder has the schemas of that key and of the manifest, and
// docs/formats.md lists what each version added.
//
// The two sides may be upgraded separately, so a new version only adds optional keys: a reader drops the keys that it
// does not know, and accepts any version whose known keys are valid.

/**
 * Set this above `SCHEMA_VERSION` for any change to the contract except a new front-matter field. Such a field is an
 * entry in `FIELD_LIST`, whose `since` names the version that added it. Documents of version 1 have no `schemaVersion`.
 */
const BASE_VERSION = 2;

/** The version that this release writes as `schemaVersion`. */
export const SCHEMA_VERSION = Math.max(BASE_VERSION, ...FIELD_LIST.map(({ since = 1 }) => since));
