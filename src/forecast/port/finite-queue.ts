/** The queue that a real port has: it stops at the buffer. */
import { evaluate } from '../../queue/evaluate.js';
import { queueExceeded } from '../../queue/percentile.js';
import type { Forecast } from '../assessment.js';
import { answerOnGrid, bufferGrid } from '../buffer-grid.js';
import { DELAY_PERCENTILES } from '../report/delay.js';
import { meanOver, type Scenario } from '../candidates/scenarios.js';
import type { FiniteQueue } from './loss.js';

type QueueFigures = Pick<Forecast, 'meanQueue' | 'delay'>;

/**
 * The mean queue and the delays behind a finite buffer. `unbounded` has those of a queue with no limit, which are the
 * same until it would overflow, and keep the models' estimate of rare delays.
 */
export function queueUpToBuffer(
  unbounded: QueueFigures,
  scenarios: Scenario[],
  { capacity, buffer }: FiniteQueue,
  slotSeconds: number,
): QueueFigures {
  const grid = bufferGrid(capacity, buffer);
  const replays = scenarios.map((each) => evaluate(each, { service: capacity, buffer, finite: true }, { sizes: grid }));
  const answers = replays.map((replay) => answerOnGrid(grid, replay));
  const tail = (size: number): number => meanOver(scenarios, (_, index) => answers[index].tail(size));
  const overflows = replays.some(({ loss }) => loss > 0);
  const search = { typical: capacity, longest: grid[grid.length - 1], tolerance: 0.005 };
  const seconds = (queue: number): number => (Math.min(queue, buffer) / capacity) * slotSeconds;
  const mean = meanOver(scenarios, (_, index) => replays[index].mean);
  return {
    meanQueue: overflows ? mean : Math.min(unbounded.meanQueue ?? mean, buffer),
    delay: DELAY_PERCENTILES.map((percentile) => {
      const known = unbounded.delay.find((each) => each.percentile === percentile)?.seconds ?? Infinity;
      const limit = overflows ? queueExceeded(tail, 1 - percentile / 100, search) : buffer;
      return { percentile, seconds: Math.min(known, seconds(limit)) };
    }),
  };
}
