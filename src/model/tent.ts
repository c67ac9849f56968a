export const TENT_PROFILE_REL = 'https://tent.io/rels/profile';

/** The URI of one of Tent's own post types, such as `status`. */
export function tentType(name: string): string {
  return `https://tent.io/types/post/${name}/v0.1.0`;
}

export function tentInfoType(name: 'core' | 'basic'): string {
  return `https://tent.io/types/info/${name}/v0.1.0`;
}

const VERSION = /\/v\d+\.\d+\.\d+(#.*)?$/;

export function hasVersion(typeUri: string): boolean {
  return VERSION.test(typeUri);
}

/** Types are compared without their version and view: a later version only adds fields. */
export function baseOfType(typeUri: string): string {
  return typeUri.replace(VERSION, '');
}

/** `status` for Tent's own status type in any version, and undefined for a type that is not Tent's own. */
export function nameOfTentType(typeUri: string): string | undefined {
  return /^https:\/\/tent\.io\/types\/post\/(\w+)$/.exec(baseOfType(typeUri))?.[1];
}

/** Tent writes an entity without the last slash. */
export function entityOf(url: string): string {
  return url.replace(/\/$/, '');
}
