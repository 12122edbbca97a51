/** A target that a horizon cannot show is left to the fitted models, against the service that the other classes leave. */
import type { ClassOutcome, ClassQueue } from '../../queue/classes/class-queue.js';
import { traceClasses } from '../../queue/classes/evaluate-classes.js';
import { describeWindow } from '../../stats/describe.js';
import type { ForecastSettings } from '../assessment.js';
import { modelCandidates } from '../candidates/models.js';
import { isExtrapolated } from '../scoring/track-record.js';
import { average, sum, weightedQuantile } from '../weighted.js';
import { asAlone } from './alone.js';
import type { Member } from './resolve.js';

/** With the median of what the models need of the port, and the need at the link's confidence, per slot. */
export interface Modelled extends ClassOutcome {
  required: number;
  safe: number;
}

/** Null for a class whose target can be seen, or that no model fits. */
export function byModels(
  members: Member[],
  present: ClassQueue,
  { horizon, confidence }: ForecastSettings,
): (Modelled | null)[] {
  const beyondData = members.map(({ target }) => isExtrapolated({ target, horizon }));
  if (!beyondData.includes(true)) return members.map(() => null);
  const traces = traceClasses(
    members.map(({ offered }) => ({ slots: offered })),
    present,
  );
  return members.map(({ queue, target, offered }, index) => {
    if (!beyondData[index] || average(offered) === 0) return null;
    const { capacity, load } = asAlone(traces[index], present, index);
    const { sample } = describeWindow(load, load.length);
    const lateFrom = queue.maxDelay * average(traces[index].service) || 0;
    const buffer = Math.min(queue.buffer, lateFrom);
    const fitted = sample
      ? modelCandidates(sample, load, { horizon, capacity, buffer, target, confidence }).fitted
      : [];
    if (fitted.length === 0) return null;
    const quantile = (read: (model: (typeof fitted)[number]) => number, probability: number): number =>
      weightedQuantile(
        fitted.map((model) => ({ value: read(model), weight: model.prior })),
        probability,
      );
    // While a queue stays long, traffic arrives about as fast as it is sent.
    const arrivals = capacity / average(load);
    const overflow = quantile((model) => model.queue?.tail(buffer) ?? 0, 0.5);
    const tier = present.classes.filter(({ priority }) => priority === queue.priority);
    const share = queue.weight / sum(tier.map(({ weight }) => weight));
    // Of more capacity a class gets at least its share, and of less it loses at most all.
    const ofPort = (probability: number): number => {
      const need = quantile((model) => model.needed, probability);
      return capacity < present.service ? need : need > capacity ? capacity + (need - capacity) / share : need;
    };
    const outcome =
      lateFrom < queue.buffer ? { loss: 0, late: Math.min(overflow * arrivals, 1) } : { loss: overflow, late: 0 };
    return { ...outcome, required: ofPort(0.5), safe: ofPort(confidence) };
  });
}
