import { z } from 'zod';
import { parseSize } from '../units/quantity.js';
import { parsed } from './fields.js';

const metric = z.string().regex(/^[a-zA-Z_:][\w:]*$/, "give a metric's name alone");

/** One entry of `prometheus.queues`: the metrics that have a series for each outbound queue. */
export const queueMetricsSchema = z
  .strictObject({
    bytes: metric,
    packets: metric,
    peakBacklog: metric,
    backlog: metric,
    drops: z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(metric)),
    /** The label that holds the interface's name or index. */
    interface: z.string().min(1),
    /** The label that holds the queue's name. */
    class: z.string().min(1),
    /** What a depth of 1 stands for. */
    unit: parsed(parseSize).refine(({ unit }) => unit === 'bytes' || unit === 'packets', 'write it like 208B or 1pkt'),
  })
  .partial()
  .refine(
    (named) => named.peakBacklog ?? named.backlog ?? named.drops ?? named.bytes ?? named.packets,
    'name a peakBacklog, backlog or drops, or bytes or packets',
  );

export type QueueMetrics = z.output<typeof queueMetricsSchema>;
