import { z } from 'zod';
import { type Complaint, validate } from '../config/explain.ts';
import { pluginFault } from './instance.ts';
import type { Plugins } from './plugins.ts';

type Data = Record<string, unknown>;

/**
 * Validates the keys that plugins add to a post's front matter. The returned front matter has their defaults filled in
 * and, for a plugin's post type, that type's URI as `type` and its fields as `content`.
 */
export type Amender = (data: Data) => { value: Data } | { complaints: Complaint[] };

/** Creates the validator for all plugins' `fields` and `postTypes`. Returns undefined if no plugin has any. */
export function amenderOf({ instances }: Plugins): Amender | undefined {
  const added: z.ZodObject[] = [];
  const types = new Map<unknown, { uri: string; schema: z.ZodObject }>();
  for (const { plugin, schemaTools } of instances) {
    try {
      if (plugin.fields) added.push(z.object(plugin.fields(schemaTools)));
      for (const [name, { uri, fields }] of Object.entries(plugin.postTypes ?? {})) {
        types.set(name, { uri, schema: z.object(fields?.(schemaTools) ?? {}) });
      }
    } catch (caught) {
      throw pluginFault(plugin.name, 'fields', caught);
    }
  }
  if (added.length === 0 && types.size === 0) return undefined;

  return (data) => {
    const type = types.get(data.type);
    const results = [...added, ...(type ? [type.schema] : [])].map((schema) => validate(schema, data));
    const complaints = results.flatMap((result) => ('value' in result ? [] : result.complaints));
    if (complaints.length > 0) return { complaints };
    const values = results.flatMap((result) => ('value' in result ? [result.value] : []));
    return { value: Object.assign({}, data, ...values, type && { type: type.uri, content: values.at(-1) }) };
  };
}
