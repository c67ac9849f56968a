import { z } from 'zod';
import { AuthoringError } from '../../../authoring/input.ts';

// Parses the body of a Micropub POST, whether JSON or a form, into one validated command.

/** A post's microformats2 properties, by name. Every property is a list of values. */
export type MicropubProperties = Record<string, unknown[]>;

const MAX_REPORTED_ISSUES = 5;

const propertiesSchema = z.record(z.string(), z.array(z.unknown(), 'must be an array'));

const updateSchema = z.object({
  action: z.literal('update'),
  url: z.string(),
  replace: propertiesSchema.default({}),
  add: propertiesSchema.default({}),
  delete: z.union([z.array(z.string()), propertiesSchema], 'must list properties, or arrays of values').default([]),
});

const commandSchema = z.discriminatedUnion(
  'action',
  [
    z.object({
      action: z.literal('create'),
      type: z.array(z.literal('h-entry', 'must be h-entry')).default([]),
      properties: propertiesSchema,
    }),
    updateSchema,
    z.object({ action: z.enum(['delete', 'undelete']), url: z.string() }),
  ],
  'must be create, update or delete',
);

export type MicropubCommand = z.output<typeof commandSchema>;
export type MicropubUpdate = z.output<typeof updateSchema>;

/** Parses a JSON body. A body without an `action` creates a post. */
export function parseJsonCommand(text: string): MicropubCommand {
  try {
    return validateCommand({ action: 'create', ...JSON.parse(text) });
  } catch (error) {
    throw error instanceof SyntaxError ? new AuthoringError(400, 'The body is not JSON.', 'Send it again.') : error;
  }
}

/**
 * Converts a form to a command. Fields named `name[]` or `name[0]` are collected as the values of `name`. An update
 * must be JSON (https://www.w3.org/TR/micropub/#update).
 */
export function parseFormCommand(form: URLSearchParams): MicropubCommand {
  const action = form.get('action') ?? 'create';
  if (action === 'update') throw new AuthoringError(400, 'An update cannot be a form.', 'Send it as JSON.');
  const properties = new Map<string, unknown[]>();
  for (const [key, rawValue] of form) {
    const [name, value] = key === 'content[html]' ? ['content', { html: rawValue }] : [toPropertyName(key), rawValue];
    const values = properties.get(name) ?? [];
    values.push(value);
    properties.set(name, values);
  }
  const type = [`h-${form.get('h') ?? 'entry'}`];
  return validateCommand({ action, type, url: form.get('url'), properties: Object.fromEntries(properties) });
}

/** Returns a form field's name without a trailing `[]` or `[0]`, which marks the field as an item of a list. */
export function toPropertyName(fieldName: string): string {
  return fieldName.replace(/\[\d*\]$/, '');
}

function validateCommand(input: unknown): MicropubCommand {
  const { data, error } = commandSchema.safeParse(input);
  if (data) return data;
  const messages = error.issues
    .slice(0, MAX_REPORTED_ISSUES)
    .map(({ path, message }) => `\`${path.join('.')}\`: ${message}.`);
  throw new AuthoringError(400, messages.join(' '), 'Correct the request.');
}
