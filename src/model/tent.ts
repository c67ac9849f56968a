// Identifiers of Tent, a protocol for decentralized social networking. Tent names each type by a versioned URI, and
// each user (an "entity") by a URL.

/** The link relation by which a home page points to its Tent profile. */
export const TENT_PROFILE_REL = 'https://tent.io/rels/profile';

/** Returns the URI of one of Tent's standard post types, such as `status`. */
export function tentPostTypeUri(name: string): string {
  return `https://tent.io/types/post/${name}/v0.1.0`;
}

/** Returns the URI that names a section of a Tent profile. */
export function tentInfoTypeUri(name: 'core' | 'basic'): string {
  return `https://tent.io/types/info/${name}/v0.1.0`;
}

/** Matches the end of a type's URI: a version such as `/v0.1.0`, and an optional fragment. */
const VERSION_SUFFIX = /\/v\d+\.\d+\.\d+(#.*)?$/;

export function hasTypeVersion(typeUri: string): boolean {
  return VERSION_SUFFIX.test(typeUri);
}

/**
 * Removes the version and the view (`#…`) from a type's URI. Types are compared without them, since a later version
 * only adds fields.
 */
export function stripTypeVersion(typeUri: string): string {
  return typeUri.replace(VERSION_SUFFIX, '');
}

/** Returns the name of a standard Tent post type of any version, such as `status`, or undefined for any other type. */
export function parseTentTypeName(typeUri: string): string | undefined {
  return /^https:\/\/tent\.io\/types\/post\/(\w+)$/.exec(stripTypeVersion(typeUri))?.[1];
}

/** Converts a site's URL to its Tent entity, which is written without the trailing slash. */
export function toTentEntity(url: string): string {
  return url.replace(/\/$/, '');
}
