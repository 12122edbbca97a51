import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';
import { textOf } from '../collectors/link-name.js';
import type { ExportFormat, NamedSeries } from './format.js';
import { cell, listOf } from './json-cell.js';

const PROMETHEUS_ERROR = z.object({ status: z.literal('error'), error: z.string() });
const PROMETHEUS = z.object({
  data: z.object({
    result: listOf(z.object({ metric: z.record(z.string(), z.unknown()), values: listOf(z.tuple([cell, cell])) })),
  }),
});

function readJson(document: unknown): NamedSeries[] | null {
  const failure = PROMETHEUS_ERROR.safeParse(document).data;
  if (failure) throw new InputError(`the reply is an error: ${quoted(failure.error)}`);
  const series = PROMETHEUS.safeParse(document).data?.data.result.map(({ metric, values }): NamedSeries => {
    const { __name__, ...labels } = metric;
    const name = textOf(__name__) ?? '';
    const pairs = Object.entries(labels).map(([label, value]) => `${label}=${textOf(value) ?? ''}`);
    // A function drops the metric's name, and the one that traffic is queried with is rate().
    const computed = name === '' && { likely: 'rates' as const, timesEndSlots: true, computed: true };
    return { name: `${name}{${pairs.join(',')}}`, points: values, ...computed };
  });
  return series ?? null;
}

export const prometheus: ExportFormat = {
  description: 'a Prometheus query_range reply',
  firstKeys: ['status', 'data'],
  readJson,
};
