/** The link relation by which a home page points to its Tent profile. */
// Identifiers of Tent, a protocol for decentralized social networking. Tent names each type by a versioned URI, and
// each user (an "entity") by a URL.

export const TENT_PROFILE_REL = 'https://tent.io/rels/profile';

/** Returns the URI of one of Tent's standard post types, such as `status`. */
export function tentType(name: string): string {
  return `https://tent.io/types/post/${name}/v0.1.0`;
}

/** Returns the URI that names a section of a Tent profile. */
export function tentInfoType(name: 'core' | 'basic'): string {
  return `https://tent.io/types/info/${name}/v0.1.0`;
}

const VERSION = /\/v\d+\.\d+\.\d+(#.*)?$/;

export function hasVersion(typeUri: string): boolean {
  return VERSION.test(typeUri);
}

/**
 * Removes the version and the view (`#…`) from a type's URI. Types are compared without them, since a later version
 * only adds fields.
 */
export function baseOfType(typeUri: string): string {
  return typeUri.replace(VERSION, '');
}

/** Returns the name of a standard Tent post type of any version, such as `status`, or undefined for any other type. */
export function nameOfTentType(typeUri: string): string | undefined {
  return /^https:\/\/tent\.io\/types\/post\/(\w+)$/.exec(baseOfType(typeUri))?.[1];
}

/** Converts a site's URL to its Tent entity, which is written without the trailing slash. */
export function entityOf(url: string): string {
  return url.replace(/\/$/, '');
}
