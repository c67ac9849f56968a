import { z } from 'zod';
import { sitePathSchema } from '../config/values.ts';
import { hasTypeVersion } from '../model/tent.ts';
import { SLOT_NAMES } from '../theme/views.ts';
import { HOOK_KINDS } from './hooks.ts';

const functionSchema = z.custom((value) => typeof value === 'function', 'must be a function');
const unifiedPluginsSchema = z.union([z.array(z.unknown()), functionSchema]);
const createNamedFunctionsSchema = (names: readonly string[]): z.ZodType =>
  z.strictObject(Object.fromEntries(names.map((name) => [name, functionSchema.optional()])));

function createFunctionMapSchema(isKey: (key: string) => boolean, message: string): z.ZodType {
  return z.record(z.string(), functionSchema).refine((table) => Object.keys(table).every(isKey), message);
}

/** Returns whether a path is already a valid site path, with nothing to normalize. */
export function isRoutePath(path: string): boolean {
  return sitePathSchema.safeParse(path).data === path;
}

/**
 * The schema of a plugin object. It is strict because a misspelled hook would otherwise silently never be called. It
 * only validates: the original object is used, not the parsed copy.
 */
export const pluginSchema = z
  .strictObject({
    schema: functionSchema,
    hooks: createNamedFunctionsSchema(Object.keys(HOOK_KINDS)),
    routes: z.union([
      createFunctionMapSchema(isRoutePath, 'must have site paths as its keys, such as "/count.txt"'),
      functionSchema,
    ]),
    companionRoutes: createFunctionMapSchema(
      (key) => /^(GET|POST|PUT|PATCH|DELETE) \/\S*$/.test(key),
      'must have a method and a path in each key, such as "GET /visits"',
    ),
    slots: createNamedFunctionsSchema(SLOT_NAMES),
    assets: z
      .record(z.string(), z.union([z.string(), z.instanceof(URL)]))
      .refine(
        (files) => Object.keys(files).every((name) => /^\w[\w.-]*$/.test(name)),
        'must have plain file names as its keys',
      ),
    fields: functionSchema,
    postTypes: z.record(
      z.string(),
      z.strictObject({
        uri: z.string().refine(hasTypeVersion, 'must end in a version, such as /v0.1.0'),
        fields: functionSchema.optional(),
      }),
    ),
    shortcodes: z.record(z.string(), functionSchema),
    remarkPlugins: unifiedPluginsSchema,
    rehypePlugins: unifiedPluginsSchema,
  })
  .partial()
  .extend({ name: z.string().min(1) });
