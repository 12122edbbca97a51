import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { quoted } from '../units/input-error.js';

/** The keys that `schema` knows at `path`. */
function knownKeys(schema: z.core.$ZodType, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => knownKeys(option, path));
  if (schema instanceof z.ZodArray) return knownKeys(schema.element, path.slice(1));
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap((side) => knownKeys(side, path));
  if (schema instanceof z.ZodObject) {
    const shape: Record<PropertyKey, z.core.$ZodType | undefined> = schema.shape;
    if (path.length === 0) return Object.keys(shape);
    const field = shape[path[0]];
    return field ? knownKeys(field, path.slice(1)) : [];
  }
  const { def } = schema._zod;
  return 'innerType' in def ? knownKeys(def.innerType as z.core.$ZodType, path) : [];
}

export interface Fault {
  path: PropertyKey[];
  /** Begins with the path. */
  message: string;
}

/** Puts a schema's complaint in words; an unknown key is named with the nearest known one. */
export function explainIssue(schema: z.ZodType, issue: z.core.$ZodIssue): Fault {
  const place = issue.path.length > 0 ? `${z.core.toDotPath(issue.path)}: ` : '';
  if (issue.code !== 'unrecognized_keys') return { path: issue.path, message: place + issue.message };
  const [key] = issue.keys;
  const known = knownKeys(schema, issue.path);
  const nearest = known.length > 0 ? `; the nearest known one is "${closest(key.slice(0, 100), known)}"` : '';
  return { path: [...issue.path, key], message: `${place}unknown key ${quoted(key)}${nearest}` };
}
