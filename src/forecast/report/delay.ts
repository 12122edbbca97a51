import type { QueueAnswer } from '../../queue/answer.js';
import { queueExceeded } from '../../queue/percentile.js';
import type { Forecast, TailPoint } from '../assessment.js';
import { bufferGrid } from '../buffer-grid.js';
import { TUNING } from '../tuning.js';

export const DELAY_PERCENTILES = [50, 90, 99, 99.9];

/** The queue on the power law through the tail's last two points, which errs high for any lighter tail. */
function continued(published: TailPoint[], probability: number): number {
  const [before, deepest] = published.slice(-2);
  const exponent = Math.log(before.probability / deepest.probability) / Math.log(deepest.buffer / before.buffer);
  const factor = (deepest.probability / probability) ** (1 / exponent);
  return factor <= TUNING.delay.reach ? factor * deepest.buffer : Infinity;
}

/**
 * The time to drain the queue at each percentile that can be told. The `measured` tail is known at any buffer, but the
 * `published` one has the models' estimate in it too, so its points are the bounds: a report must not contradict itself.
 */
export function delayPercentiles(
  measured: QueueAnswer['tail'],
  published: TailPoint[],
  { capacity, buffer, slotSeconds }: { capacity: number; buffer: number; slotSeconds: number },
): Forecast['delay'] {
  const tail = (size: number): number => {
    const least = published.find((point) => point.buffer >= size)?.probability ?? 0;
    const most = published.findLast((point) => point.buffer <= size)?.probability ?? 1;
    return Math.min(Math.max(measured(size), least), most);
  };
  const deepest = published[published.length - 1];
  const search = { typical: capacity, longest: Math.max(...bufferGrid(capacity, buffer)), tolerance: 0.005 };
  const delay: Forecast['delay'] = [];
  for (const percentile of DELAY_PERCENTILES) {
    const probability = 1 - percentile / 100;
    const unmeasured = deepest.probability > probability && measured(deepest.buffer) <= probability;
    const queue = unmeasured ? continued(published, probability) : queueExceeded(tail, probability, search);
    if (queue === Infinity) break;
    delay.push({ percentile, seconds: Math.max((queue / capacity) * slotSeconds, delay.at(-1)?.seconds ?? 0) });
  }
  return delay;
}
