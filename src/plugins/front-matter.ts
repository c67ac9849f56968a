import { z } from 'zod';
import { type ValidationIssue, validate } from '../config/validate.ts';
import { toPluginError } from './instance.ts';
import type { PluginRunner } from './runner.ts';

type FrontMatterValues = Record<string, unknown>;

/**
 * Validates the keys that plugins add to a post's front matter. The returned front matter has their defaults filled in
 * and, for a plugin's post type, that type's URI as `type` and its fields as `content`.
 */
export type FieldValidator = (data: FrontMatterValues) => { value: FrontMatterValues } | { issues: ValidationIssue[] };

/** Creates the validator for all plugins' `fields` and `postTypes`. Returns undefined if no plugin has any. */
export function createFieldValidator({ instances }: PluginRunner): FieldValidator | undefined {
  const fieldSchemas: z.ZodObject[] = [];
  // The key type is `unknown` because the map is searched with the front matter's `type`, which is not validated yet.
  const postTypesByName = new Map<unknown, { uri: string; schema: z.ZodObject }>();
  for (const { plugin, schemaTools } of instances) {
    try {
      if (plugin.fields) fieldSchemas.push(z.object(plugin.fields(schemaTools)));
      for (const [name, { uri, fields }] of Object.entries(plugin.postTypes ?? {})) {
        postTypesByName.set(name, { uri, schema: z.object(fields?.(schemaTools) ?? {}) });
      }
    } catch (error) {
      throw toPluginError(plugin.name, 'fields', error);
    }
  }
  if (fieldSchemas.length === 0 && postTypesByName.size === 0) return undefined;

  return (data) => {
    const postType = postTypesByName.get(data.type);
    const schemas = postType ? [...fieldSchemas, postType.schema] : fieldSchemas;
    const results = schemas.map((schema) => validate(schema, data));
    const issues = results.flatMap((result) => ('value' in result ? [] : result.issues));
    if (issues.length > 0) return { issues };
    const values = results.flatMap((result) => ('value' in result ? [result.value] : []));
    // The post type's schema was applied last, so the last value holds its fields.
    const postTypeKeys = postType && { type: postType.uri, content: values.at(-1) };
    return { value: Object.assign({}, data, ...values, postTypeKeys) };
  };
}
