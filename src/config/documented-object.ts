import { z } from 'zod';

/**
 * Creates a `z.strictObject` whose keys keep their doc comments in the compiled declarations, from which an editor
 * shows them as help. `z.strictObject` itself returns a mapped type over the shape, and TypeScript drops the doc
 * comments when it emits that type. The cast keeps the shape's original type.
 */
export function documentedObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape) as z.ZodObject<Shape, z.core.$strict>;
}
