import { z } from 'zod';

const LARGEST_VALUE = 1e24;
const MOST_CELLS = 1024;
/** A heavier lognormal keeps too much of its variance beyond the last quantile that a double can name. */
const LARGEST_SQUARED_VARIATION = 25;

const amount = z.number().min(0).max(LARGEST_VALUE);
const positive = z.number().min(1e-12).max(LARGEST_VALUE);
const turns = z.number().min(-1).max(1);

function uniform(bound: z.ZodNumber): z.ZodType<Uniform, Uniform> & z.core.$ZodTypeDiscriminable {
  return z
    .strictObject({ kind: z.literal('uniform'), low: bound, high: bound })
    .refine(({ low, high }) => low < high, { path: ['high'], error: 'must be above low' });
}

function cells<Kind extends string>(
  kind: Kind,
  bound: z.ZodNumber,
): z.ZodType<Cells & { kind: Kind }> & z.core.$ZodTypeDiscriminable {
  return z
    .strictObject({ kind: z.literal(kind), edges: z.array(bound), weights: z.array(amount).min(1).max(MOST_CELLS) })
    .refine(({ edges, weights }) => edges.length === weights.length + 1, {
      path: ['edges'],
      error: 'must have one more entry than weights',
    })
    .refine(({ edges }) => edges.every((edge, index) => index === 0 || edge >= edges[index - 1]), {
      path: ['edges'],
      error: 'must not fall',
    })
    .refine(({ weights }) => weights.some((weight) => weight > 0), {
      path: ['weights'],
      error: 'must not all be zero',
    });
}

/** A density that is flat between neighbouring edges. Two equal edges hold their weight at one value. */
export interface Cells {
  edges: number[];
  weights: number[];
}

interface Uniform {
  kind: 'uniform';
  low: number;
  high: number;
}

export type MarginalSpec =
  | Uniform
  | ({ kind: 'histogram' } & Cells)
  | { kind: 'exponential'; mean: number }
  | { kind: 'lognormal'; mean: number; variance: number };

export type InnovationSpec = Uniform | ({ kind: 'step' } & Cells) | { kind: 'exponential'; rate: number };

/** A TES+ sequence: a random walk around a circle of length 1, read through the marginal's quantile function. */
export interface TesSpec {
  kind: 'tes';
  /** Whether the sequence is the counts of successive slots, or the times between arrivals. */
  of: 'counts' | 'intervals';
  marginal: MarginalSpec;
  innovation: InnovationSpec;
  /** Where on the circle the largest value lies. At 1, the default, it is next to the smallest. */
  stitching?: number;
  /** For counts: each value is read at a fresh random offset of up to this many turns either way. Default 0. */
  jitter?: number;
  /** For intervals: the work that an arrival brings. */
  scale?: number;
}

/** Each field by itself. */
export const fields: z.ZodType<TesSpec> = z.strictObject({
  kind: z.literal('tes'),
  of: z.enum(['counts', 'intervals']),
  marginal: z.discriminatedUnion('kind', [
    uniform(amount),
    cells('histogram', amount),
    z.strictObject({ kind: z.literal('exponential'), mean: positive }),
    z
      .strictObject({ kind: z.literal('lognormal'), mean: positive, variance: z.number().positive() })
      .refine(({ mean, variance }) => variance <= LARGEST_SQUARED_VARIATION * mean ** 2, {
        path: ['variance'],
        error: `must be at most ${LARGEST_SQUARED_VARIATION} times the square of the mean`,
      }),
  ]),
  innovation: z.discriminatedUnion('kind', [
    uniform(turns),
    cells('step', turns),
    z.strictObject({ kind: z.literal('exponential'), rate: z.number().min(0.01).max(1e6) }),
  ]),
  stitching: z.number().min(0).max(1).optional(),
  jitter: z.number().min(0).max(0.5).optional(),
  scale: positive.optional(),
});
