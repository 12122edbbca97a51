import type { ModelSpec } from '../../models/model.js';
import type { QueueAnswer } from '../../queue/answer.js';
import type { Scenario } from './scenarios.js';

/** One opinion of the coming horizon. */
export interface Candidate {
  kind: string;
  /** Null for a candidate made of measured slots. */
  model: ModelSpec | null;
  /** Its standing before it has a track record; the candidates made of measured slots have 1 each. */
  prior: number;
  /** The capacity per slot that it takes to meet the target. */
  needed: number;
  /** The queue at the link's capacity, if the link has one. A model's tail is asked for only on `tailLadder`. */
  queue: QueueAnswer | null;
  /** How many slots ago a model was fitted. */
  fitAgeSlots?: number;
  /** Of a model that awaits a refit: the window has `drifted` too far for it to have weight, or is `far` from it. */
  stale?: 'drifted' | 'far';
  /** What a measured candidate's queue was replayed from. */
  scenarios?: Scenario[];
}

export interface WeightedCandidate extends Candidate {
  weight: number;
}

/** Field by field, as a spread of objects of several shapes is ten times slower. */
export function withWeight(candidate: Candidate, weight: number): WeightedCandidate {
  const { kind, model, prior, needed, queue, fitAgeSlots, stale, scenarios } = candidate;
  return { kind, model, prior, needed, queue, fitAgeSlots, stale, scenarios, weight };
}
