import { z } from 'zod';

/**
 * Creates a `z.strictObject` whose keys keep their doc comments in the compiled declarations, from which an editor
 * shows them as help. Zod's own function returns a mapped copy of the shape's type, which TypeScript emits without them.
 */
export function documentedObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape) as z.ZodObject<Shape, z.core.$strict>;
}
