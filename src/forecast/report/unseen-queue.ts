/** Where the counts cannot show the queue, a replay of them gives a short one whatever the port does. That is left out. */
import type { Warning } from '../../units/warning.js';
import type { Assessment, Forecast } from '../assessment.js';

const NO_QUEUE = { overflowProbability: null, tail: [], meanQueue: null };

export const QUEUE_UNSEEN: Warning = {
  code: 'queue-unseen',
  message:
    'The counts cannot show the queue, so its length and its delay are left out. So is its overflow, unless the bursts ' +
    'were learned or it is known to be above the target.',
};

/** A queue that loses a share of its traffic is over its buffer for about that share of the time, or more. */
export function overflowAtLeastLoss(forecast: Forecast, buffer: number): Forecast {
  const { overflowProbability, lossRatio, tail } = forecast;
  if (overflowProbability === null || lossRatio === null || overflowProbability >= lossRatio) return forecast;
  const raised = tail.map((point) =>
    point.buffer <= buffer ? { ...point, probability: Math.max(point.probability, lossRatio) } : point,
  );
  return { ...forecast, overflowProbability: lossRatio, tail: raised };
}

/** `overflow` is what the counts themselves show, which is a lower bound. */
export function withoutQueue(forecast: Forecast, overflow: number, target: number): Forecast {
  return { ...forecast, ...NO_QUEUE, delay: [], overflowProbability: overflow > target ? overflow : null };
}

/** The figures of a report that come from replaying the slots as they are, emptied. */
export function withoutReplayedQueues({
  models,
  accuracy,
}: Pick<Assessment, 'models' | 'accuracy'>): Pick<Assessment, 'models' | 'accuracy' | 'meanQueueRange'> {
  return {
    models: models.map((each) => ('unfit' in each ? each : { ...each, ...NO_QUEUE })),
    accuracy: { ...accuracy, predictedOverflow: null, realisedOverflow: null },
    meanQueueRange: null,
  };
}
