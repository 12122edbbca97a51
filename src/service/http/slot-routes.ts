import { setImmediate as yieldToIo } from 'node:timers/promises';
import { z } from 'zod';
import { COUNTED } from '../../forecast/port/port.js';
import { parseSlotRecord } from '../../ingest/read-record.js';
import { BadRecord, checkNotFuture, RECORD_LIMITS, REJECT_REASONS } from '../../ingest/slot-record.js';
import { checkUnit } from '../../pipeline/order/order-slots.js';
import { LONGEST_SLOT_MS, SHORTEST_SLOT_MS } from '../../units/quantity.js';
import { settingsFor } from '../../config/link-rules.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import { isProducerError, noteRejections } from '../partitions/note-rejections.js';
import type { Posted, Transport } from '../transport/transport.js';
import type { Route } from './route.js';
import { recordTexts } from './slot-body.js';

type Refusal = Omit<Rejection, 'value'>;

const MOST_LISTED = 100;
const TURN_MS = 20;

/** For the API description. `readSlotRecord` checks the same, several times faster. */
const count = z.number().min(0).max(RECORD_LIMITS.count).nullable();
const counts = z.union([count, z.array(count).min(1).max(RECORD_LIMITS.slots)]).optional();
const recordSchema = z.object({
  link: z.string().min(1).max(RECORD_LIMITS.nameLength),
  start: z.union([z.number().min(0), z.iso.datetime({ offset: true })]).describe('When the first slot begins.'),
  slotMs: z.number().min(SHORTEST_SLOT_MS).max(LONGEST_SLOT_MS),
  packets: counts,
  bytes: counts,
  drops: counts.describe('The packets that the queue discarded.'),
  backlog: counts.describe("What was queued at each slot's end: bytes if the record has bytes, else packets."),
  peakBacklog: counts.describe('The most that was queued during each slot, in the unit of backlog.'),
  port: z
    .object({
      capacity: z.string(),
      buffer: z.string(),
      overhead: z.string(),
      counted: z.enum(COUNTED),
      unit: z.enum(['packets', 'bytes']),
      window: z.union([z.int(), z.string()]),
      horizon: z.union([z.int(), z.string()]),
    })
    .partial()
    .optional()
    .describe('What the source knows of its port, written as the link keys are.'),
  warnings: z
    .array(z.object({ code: z.string(), message: z.string() }))
    .max(RECORD_LIMITS.warnings)
    .optional(),
});
const outcomeSchema = z.object({
  error: z.string().optional(),
  accepted: z.int(),
  rejected: z.array(z.object({ line: z.int(), reason: z.enum(REJECT_REASONS), message: z.string() })).max(MOST_LISTED),
});

async function readBody(body: unknown, { config }: Dependencies): Promise<{ records: Posted[]; refusals: Refusal[] }> {
  const records: Posted[] = [];
  const refusals: Refusal[] = [];
  let turnEnds = performance.now() + TURN_MS;
  for (const [index, text] of recordTexts(body).entries()) {
    const position = index + 1;
    if (performance.now() > turnEnds) turnEnds = await yieldToIo().then(() => performance.now() + TURN_MS);
    if (!text) continue;
    try {
      const value = parseSlotRecord(text);
      checkNotFuture(value, Date.now());
      checkUnit(value, settingsFor(config, value.link));
      records.push({ position, value });
    } catch (fault) {
      if (!(fault instanceof BadRecord)) throw fault;
      // Without its stack, of which a request could bring 100,000.
      refusals.push({ position, fault: { reason: fault.reason, message: fault.message } });
    }
  }
  return { records, refusals };
}

export function slotRoutes(transport: Transport, dependencies: Dependencies): Route[] {
  const handle: Route['handle'] = async (request, reply) => {
    const { records, refusals } = await readBody(request.body, dependencies);
    const later = records.length > 0 ? await transport.send(records) : [];
    const all = [...refusals, ...later].sort((one, other) => one.position - other.position);
    dependencies.metrics.records.inc(refusals.length);
    noteRejections(dependencies, all, (line) => ({ client: request.ip, line }));

    const rejected = all
      .filter(isProducerError)
      .map(({ position, fault }) => ({ line: position, reason: fault.reason, message: fault.message }));
    const accepted = records.length - new Set(later.filter(isProducerError).map(({ position }) => position)).size;
    const first = rejected.at(0);
    const error = first && `line ${first.line}: ${first.message} (${rejected.length} rejected, ${accepted} accepted)`;
    void reply.code(first ? 400 : 202);
    return { error, accepted, rejected: rejected.slice(0, MOST_LISTED) } satisfies z.infer<typeof outcomeSchema>;
  };
  return [
    {
      method: 'POST',
      path: '/v1/slots',
      summary: 'Send slot records: one, a list, or one a line',
      body: {
        schema: z.union([recordSchema, z.array(recordSchema)]),
        types: ['application/x-ndjson', 'application/json'],
      },
      responses: {
        202: { description: 'All were taken.', schema: outcomeSchema },
        400: { description: 'Some were rejected; the others were taken.', schema: outcomeSchema.partial() },
      },
      handle,
    },
  ];
}
