import { collectDefaultMetrics, Counter, type Registry } from 'prom-client';
import { droppedLines } from './log.js';

/** Node's own metrics, and the log's. */
export function collectProcessMetrics(register: Registry, prefix: string): void {
  collectDefaultMetrics({ register, prefix });
  // These gauges are named as if they were counters, which promtool refuses.
  for (const kind of ['handles', 'requests', 'resources'])
    register.removeSingleMetric(`${prefix}nodejs_active_${kind}_total`);
  const dropped = new Counter({
    name: `${prefix}log_lines_dropped_total`,
    help: 'Lines of the log that could not be written.',
    registers: [register],
    collect: () => {
      dropped.reset();
      dropped.inc(droppedLines());
    },
  });
}
