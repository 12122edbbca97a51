import { z } from 'zod';

/** The `mean` and `variance` of a spec. The bounds are far beyond any link, and keep long totals within a double. */
export const meanField = z.number().min(1e-30).max(1e30);
export const varianceField = z.number().min(1e-60).max(1e60);
