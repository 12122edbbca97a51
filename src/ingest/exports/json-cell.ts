import { z } from 'zod';

/** A time or a value in JSON, as the text of a table's cell. */
export const cell = z.union([z.string(), z.number(), z.null()]).transform(String);
