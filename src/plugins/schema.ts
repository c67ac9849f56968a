import { z } from 'zod';
import { sitePath } from '../config/values.ts';
import { hasVersion } from '../model/tent.ts';
import { SLOTS } from '../theme/views.ts';
import { HOOK_KINDS } from './hooks.ts';

const callable = z.custom((value) => typeof value === 'function', 'must be a function');
const extensions = z.union([z.array(z.unknown()), callable]);
const functionsNamed = (names: readonly string[]): z.ZodType =>
  z.strictObject(Object.fromEntries(names.map((name) => [name, callable.optional()])));

function functionsWhere(isKey: (key: string) => boolean, message: string): z.ZodType {
  return z.record(z.string(), callable).refine((table) => Object.keys(table).every(isKey), message);
}

/** Returns whether a path is already a valid site path, with nothing to normalize. */
export function isRoutePath(path: string): boolean {
  return sitePath.safeParse(path).data === path;
}

/**
 * The schema of a plugin object. It is strict because a misspelled hook would otherwise silently never be called. It
 * only validates: the original object is used, not the parsed copy.
 */
export const pluginSchema = z
  .strictObject({
    schema: callable,
    hooks: functionsNamed(Object.keys(HOOK_KINDS)),
    routes: z.union([functionsWhere(isRoutePath, 'must have site paths as its keys, such as "/count.txt"'), callable]),
    companionRoutes: functionsWhere(
      (key) => /^(GET|POST|PUT|PATCH|DELETE) \/\S*$/.test(key),
      'must have a method and a path in each key, such as "GET /visits"',
    ),
    slots: functionsNamed(SLOTS),
    assets: z
      .record(z.string(), z.union([z.string(), z.instanceof(URL)]))
      .refine(
        (files) => Object.keys(files).every((name) => /^\w[\w.-]*$/.test(name)),
        'must have plain file names as its keys',
      ),
    fields: callable,
    postTypes: z.record(
      z.string(),
      z.strictObject({
        uri: z.string().refine(hasVersion, 'must end in a version, such as /v0.1.0'),
        fields: callable.optional(),
      }),
    ),
    remarkPlugins: extensions,
    rehypePlugins: extensions,
  })
  .partial()
  .extend({ name: z.string().min(1) });
