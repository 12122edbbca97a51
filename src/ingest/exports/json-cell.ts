import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';

/** A time or a value in JSON, as the text of a table's cell. */
export const cell = z.union([z.string(), z.number(), z.null()]).transform(String);

/** As `z.array`, but it stops at the first faulty item: a million of them would each be described. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.custom<unknown[]>(Array.isArray, 'expected a list').transform((values, context) => {
    const items: Item[] = [];
    for (const value of values) {
      const { data, error } = item.safeParse(value);
      if (error) {
        const [{ message, path }] = error.issues;
        context.addIssue({ code: 'custom', message, path: [items.length, ...path] });
        return z.NEVER;
      }
      items.push(data);
    }
    return items;
  });
}

/** A document that fits `schema`; null if it is another tool's. One that has the key `marker` but does not fit is refused. */
export function parseOwn<Shape>(schema: z.ZodType<Shape>, document: unknown, marker: string): Shape | null {
  const { data, error } = schema.safeParse(document);
  if (!error || !(marker in (document as object))) return data ?? null;
  const [{ path, message }] = error.issues;
  throw new InputError(`at ${quoted(path.join('.'))}: ${message}`);
}
