import { z } from 'zod';
import { MOST_FLOWS } from '../../admission/headroom.js';
import { parseRate, parseSize } from '../../units/quantity.js';
import { InputError, messageOf } from '../../units/input-error.js';
import { explainIssue } from '../../config/explain.js';
import { duration, parsed } from '../../config/fields.js';

/** Far beyond any link either way, and well within what a double can multiply. */
const [LEAST_RATE, MOST_AMOUNT] = [1e-12, 1e24];
const LONGEST_MS = 366 * 86_400_000;
/** The deepest spec has a list within an object. */
const DEEPEST_MODEL = 4;

const rate = parsed(parseRate).refine(
  ({ amount }) => amount >= LEAST_RATE && amount <= MOST_AMOUNT,
  `must be from ${LEAST_RATE} to ${MOST_AMOUNT} bytes or packets`,
);

const period = duration(1).refine((ms) => ms <= LONGEST_MS, 'must be at most 366 d');

function isWithinDepth(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((inner) => isWithinDepth(inner, depth - 1));
}

const flowSchema = z
  .strictObject({
    rate: rate.optional().describe('The mean rate, such as 2Mbit/s. Alone, a constant rate.'),
    peak: rate.optional().describe('The highest rate.'),
    burst: parsed(parseSize)
      .refine(({ amount }) => amount <= MOST_AMOUNT, `must be at most ${MOST_AMOUNT}`)
      .optional()
      .describe('The most that it sends beyond its rate: a size, or a time at the peak.'),
    model: z
      .record(z.string(), z.unknown())
      .refine((model) => isWithinDepth(model, DEEPEST_MODEL), 'is nested more deeply than any model spec')
      .optional()
      .describe("A model spec, in the link's unit and slots."),
    like: z.string().optional().describe('A link whose measured traffic the flow resembles.'),
    count: z.int().min(1).max(MOST_FLOWS).default(1).describe('How many such flows, independent of each other.'),
  })
  .refine(
    ({ rate, model, like }) => [rate, model, like].filter((each) => each !== undefined).length === 1,
    'give exactly one of rate, model and like',
  )
  .refine(({ rate, peak, burst }) => rate ?? !(peak ?? burst), 'peak and burst go with a rate');

export const requestSchema = z.strictObject({
  flow: flowSchema,
  class: z
    .string()
    .max(64)
    .optional()
    .describe('On a link with classes, the one that carries the flow. By default, the last to be served.'),
  duration: period
    .optional()
    .describe('How long the flow will last, such as 3h. It must then fit the hours of the outlook that it spans.'),
  holdFor: period.optional().describe('How long the reservation stands if it is not released, such as 10min.'),
  dryRun: z.boolean().default(false).describe('Answer, and reserve nothing.'),
});

export type AdmissionRequest = z.output<typeof requestSchema>;

const MOST_REQUEST_BYTES = 2 ** 20;

export function readRequest(body: unknown): AdmissionRequest {
  const text = Buffer.isBuffer(body) ? body.toString() : '';
  if (text.length > MOST_REQUEST_BYTES)
    throw new InputError(`an admission request may have at most ${MOST_REQUEST_BYTES} bytes`);
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`the body is not JSON: ${messageOf(error)}`);
  }
  const { data, error } = requestSchema.safeParse(value);
  if (error) throw new InputError(error.issues.map((issue) => explainIssue(requestSchema, issue).message).join('; '));
  return data;
}
