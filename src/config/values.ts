import { z } from 'zod';
import { decodePath } from '../model/paths.ts';

// Schemas for values that both the config and front matter hold. An error message continues a sentence that starts with
// the key.

export function isWebUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);
}

export const webUrlSchema = z.string().refine(isWebUrl, 'must be a full URL, such as "https://example.org/"');

/** Matches `name@host`, optionally after `@` or `acct:`. Captures `name@host`. */
const FEDIVERSE_ADDRESS = /^(?:acct:|@)?([^\s@/:]+@[^\s@/]+)$/;

/** Somebody who can be mentioned: a URL, or a fediverse address, which is converted to an `acct:` URI (RFC 7565). */
export const entitySchema = z
  .string()
  .refine(
    (text) => isWebUrl(text) || FEDIVERSE_ADDRESS.test(text),
    'must be a URL such as "https://example.org", or an address such as "@name@example.org"',
  )
  .transform((text) => text.replace(FEDIVERSE_ADDRESS, 'acct:$1'));

/** A BCP 47 language tag. A locale name such as `pt_BR` is converted to `pt-BR`. */
export const languageTagSchema = z
  .string()
  .transform((tag) => tag.replaceAll('_', '-'))
  .refine(isLanguageTag, 'must be a language tag, such as "en" or "pt-BR"');

export function isLanguageTag(tag: string): boolean {
  try {
    Intl.getCanonicalLocales(tag);
    return true;
  } catch {
    return false;
  }
}

const MAX_FILE_NAME_BYTES = 255;
const MAX_PATH_BYTES = 1000;
/** Matches a short path of plain ASCII names, which passes every check. Most paths are of this kind. */
const PLAIN_PATH = /^[\w/-]{1,255}$/;
/** Matches a control character, an unpaired surrogate or a backslash. */
const FORBIDDEN_CHARACTER = /[\p{Cc}\p{Cs}\\]/u;

/** Returns why a percent-decoded path cannot name a file of the built site, or undefined if it can. */
export function findPathError(path: string): string | undefined {
  if (PLAIN_PATH.test(path)) return undefined;
  const names = path.split('/');
  if (names.some((name) => name === '..' || name === '.')) return 'must stay inside the site: take out "." and ".."';
  if (names.some((name) => /^\.(git|tentpost.*)$/i.test(name))) return 'must not name a ".git" or ".tentpost" folder';
  if (FORBIDDEN_CHARACTER.test(path)) return 'must not hold a backslash or a control character';
  if (names.some((name) => Buffer.byteLength(name) > MAX_FILE_NAME_BYTES) || Buffer.byteLength(path) > MAX_PATH_BYTES) {
    return 'is too long for a file name';
  }
  return undefined;
}

/**
 * A path on the site as an author writes it. It is converted to a site path: decoded, in Unicode NFC and with a leading
 * slash.
 */
export const sitePathSchema = z
  .string()
  .refine((path) => !/^\w+:\/\/|[?#]/.test(path), 'must be a path such as "/about/", without a host, "?" or "#"')
  .transform((rawPath, context) => {
    const path = `/${decodePath(rawPath)}`.normalize('NFC').replace(/\/+/g, '/');
    const message = findPathError(path);
    if (message) context.addIssue({ code: 'custom', message, input: rawPath });
    return path;
  });

/** An object whose keys the author chooses, with JSON values. */
export const jsonObjectSchema = z.record(z.string(), z.json());
