/** The forecast for each class of a port, and the capacities at which all meet their targets. */
import type { ForecastSettings } from '../assessment.js';
import { TUNING } from '../tuning.js';
import type { ClassRecord, ScoredSettings, TrackRecord } from '../scoring/track-record.js';
import { byModels } from './by-models.js';
import {
  capacityFor,
  cautionFor,
  curesFor,
  growthLimitOf,
  neededBy,
  spreadOfNeeds,
  withEnoughCeilings,
} from './capacities.js';
import type { Cure } from './class-report.js';
import type { PortClasses } from './port-classes.js';
import { misses, type ClassState } from './predictor.js';
import { scoreClasses } from './score.js';
import { laplaceQuantile } from '../../numeric/laplace-quantile.js';

export interface ClassForecast extends ClassState {
  /** It also meets its target with the safe margin. */
  safe: boolean;
  cure: Cure | null;
}

/** Capacities and ceilings are per slot. */
export interface ClassesForecast {
  classes: ClassForecast[];
  required: number;
  safe: number;
  growthLimit: number | null;
  extrapolated: boolean;
  /** With these forecasts awaiting their outcome. */
  record: ClassRecord;
}

/** The link's record as the last boundary left it, and what it is now kept under. */
export interface Records {
  slot: number;
  last: TrackRecord | null;
  asked: ScoredSettings;
}

/** The factor on the required capacity that covers the need in a `confidence` share of horizons, as in `safeMargin`. */
function marginOf({ error, stretch }: ClassRecord['needs'], spread: number, { confidence }: ScoredSettings): number {
  const { priorErrors } = TUNING.margin;
  const evidence = error.count + priorErrors;
  const size = (error.count * error.mean + priorErrors * spread) / evidence;
  return Math.exp(laplaceQuantile(confidence) * size * (1 + 1 / evidence) * Math.exp(stretch));
}

export function forecastClasses(
  port: PortClasses,
  settings: ForecastSettings,
  { slot, last, asked }: Records,
): ClassesForecast {
  const { members, present, predictor, polled } = port;
  const { horizon } = settings;
  const modelled = polled ? [] : byModels(members, present, settings);
  const states = predictor.states().map((state, index) => {
    const { loss = 0, late = 0 } = modelled.at(index) ?? {};
    return {
      ...state,
      loss: Math.max(state.loss, loss),
      late: Math.max(state.late, late),
      mostLate: Math.max(state.mostLate, late),
    };
  });
  const failing = states.map((state, index) => misses(state, members[index].target));
  const replayed = capacityFor(port, withEnoughCeilings(port));
  const near = { ...present, service: Math.min(replayed, TUNING.classes.mostCapacity * present.service) };

  const { length } = members[0].offered;
  const realised = {
    classes: states.map(({ lastHorizon }, index) => ({ name: members[index].name, ...lastHorizon })),
    needed: () => (polled ? null : neededBy(port, near, Math.max(length - horizon, 0), length)),
  };
  const record = scoreClasses(last, realised, slot, asked);
  const margin = polled ? 1 : marginOf(record.needs, spreadOfNeeds(port, near, horizon), asked);
  const caution = cautionFor(port, settings);

  const safeClasses = withEnoughCeilings(port, caution);
  const unexplained = states.some((state) => state.unexplained) ? present.service : 0;
  const required = Math.max(near.service, unexplained, ...modelled.map((each) => each?.required ?? 0));
  const safe = Math.max(
    Math.min(capacityFor(port, safeClasses, caution), TUNING.classes.mostCapacity * present.service),
    required * margin,
    ...modelled.map((each) => each?.safe ?? 0),
  );
  const cautiously = predictor.outcomes({ ...present, ...caution });
  const cures = curesFor(port, safeClasses, caution, failing);
  const assumed = states.some(({ basis }) => basis === 'assumed') && !failing.includes(true);
  const byModelsLimit = Math.min(...modelled.map((each) => present.service / (each?.required ?? 0)));
  const growthLimit = unexplained ? null : growthLimitOf(port, { cautious: assumed });
  return {
    classes: states.map((state, index) => ({
      ...state,
      safe:
        !misses(cautiously[index], members[index].target) &&
        (modelled.at(index)?.safe ?? 0) <= Math.min(present.service, members[index].queue.ceiling),
      cure: state.unexplained ? null : cures[index],
    })),
    required,
    safe,
    growthLimit: growthLimit && Math.min(growthLimit, byModelsLimit),
    extrapolated: modelled.some(Boolean),
    record: {
      needs: { ...record.needs, pending: polled ? null : { required, safe } },
      classes: record.classes.map(({ name, loss, late }, index) => ({
        name,
        loss: { ...loss, pending: states[index].lossUnseen ? null : states[index].loss },
        late: { ...late, pending: members[index].queue.maxDelay < Infinity ? states[index].late : null },
      })),
    },
  };
}
