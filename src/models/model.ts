import type { ZodType } from 'zod';
import type { Random } from '../numeric/random.js';
import type { QueueSolver } from '../queue/answer.js';
import type { Sample } from '../stats/sample.js';

/** Plain JSON that states a model. Rates, means and times are per slot or in slots. */
export interface ModelSpec {
  kind: string;
}

/** A stationary source of counts per slot. */
export interface TrafficModel<Spec extends ModelSpec = ModelSpec> {
  spec: Spec;
  mean: number;
  variance: number;
  /** 0.5 for a source with short memory. */
  hurst: number;
  /** Of the counts, at lags 0 to `maxLag`. */
  autocovariance: (maxLag: number) => Float64Array;
  /** A stationary stretch of counts. */
  generate: (slots: number, random: Random) => Float64Array;
  /** Where `generate` draws arrivals one by one, so that its cost grows with the rate: how many a slot. */
  drawsPerSlot?: number;
  queue: QueueSolver;
  /** What only this kind of model can say, as plain JSON for `solve`. */
  details?: (query: DetailQuery) => Record<string, unknown>;
}

export interface DetailQuery {
  /** In slots. */
  times: number[];
  capacity: number | null;
}

/** Why a kind of model does not describe a window. */
export interface Unfit {
  unfit: string;
}

/** One kind of model: how it is stated, and how it is fitted to a window of counts. */
export interface ModelFamily<Spec extends ModelSpec = ModelSpec> {
  kind: Spec['kind'];
  /** Strict: it refuses unknown fields and values that `create` cannot serve. */
  schema: ZodType<Spec>;
  create(spec: Spec): TrafficModel<Spec>;
  /** Called only with at least 512 measured counts that vary. A search may start from `last`, a fit to a like window. */
  fit(sample: Sample, last?: Spec): Spec | Unfit;
}
