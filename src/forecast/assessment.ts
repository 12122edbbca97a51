import type { ModelSpec } from '../models/model.js';
import type { HurstEstimate } from '../stats/sample.js';
import type { Warning } from '../units/warning.js';
import type { Outlook } from './outlook/outlook.js';
import type { Counted } from './port/port.js';
import type { Verdict } from './verdict-status.js';
import type { ClassReport } from './classes/class-report.js';

/** A link is warming up until its window holds this many measured slots. */
export const WARM_UP_SLOTS = 512;

/** What a link's forecast is made under, in the link's unit and in slots. */
export interface ForecastSettings {
  slotSeconds: number;
  window: number;
  horizon: number;
  /** Per slot. */
  capacity: number | null;
  buffer: number | null;
  target: number;
  confidence: number;
  /** At most the target share of the traffic may wait longer. */
  maxDelaySeconds?: number;
  /** Per second: what one more bulk transfer should get. */
  transferRate?: number;
}

/** Over the window, per slot. */
export interface Statistics {
  mean: number | null;
  variance: number | null;
  skewness: number | null;
  quantiles: { probability: number; value: number }[];
  autocorrelation: number[];
  /** `power` is a density per hertz. */
  spectrum: { hertz: number; power: number }[];
  periods: { slots: number; seconds: number; share: number }[];
  lowFrequencyShare: number | null;
  idc: { slots: number; value: number }[];
  hurst: HurstEstimate | Record<keyof HurstEstimate, null>;
  waveletDiagram: { octave: number; logVariance: number; error: number; fitted: number | null }[];
  peakedness: { serviceRate: number; value: number }[];
}

export interface TailPoint {
  buffer: number;
  probability: number;
}

export interface FittedCandidate {
  kind: string;
  weight: number;
  /** Null for a candidate that replays measured slots. */
  model: ModelSpec | null;
  /** How many slots have passed since the model was fitted; absent for a candidate that replays measured slots. */
  fitAgeSlots?: number;
  method: string | null;
  /** Present where the answer comes from a simulation or a replay: the smallest probability that it could see. */
  resolution?: number;
  meanQueue: number | null;
  overflowProbability: number | null;
  /** At the buffers of the forecast's tail. */
  tail: TailPoint[];
  /** Per second. */
  requiredCapacity: number | null;
  /** The recent mean of |log(needed capacity / this candidate's forecast)|. */
  error: number | null;
}

export interface UnfitCandidate {
  kind: string;
  unfit: string;
}

/** What the queue's figures rest on: the slots themselves, or what shows the bursts inside them. */
export type Basis = 'slots' | 'watermarks' | 'backlog' | 'drops' | 'sample' | 'assumed';

/** The polls at about one share of the capacity: their mean watermark and their loss, as measured and as fitted. */
export interface LoadPoint {
  utilisation: number;
  polls: number;
  watermark: number | null;
  lossRatio: number | null;
  fittedWatermark: number;
  fittedLossRatio: number;
}

/** For the coming horizon. Capacities are per second. */
export interface Forecast {
  overflowProbability: number | null;
  /** The expected share of offered traffic that the buffer drops; null where the counts cannot show it. */
  lossRatio: number | null;
  /** At a fixed ladder of multiples of the buffer; empty with no capacity. */
  tail: TailPoint[];
  meanQueue: number | null;
  delay: { percentile: number; seconds: number }[];
  requiredCapacity: number | null;
  safeCapacity: number | null;
  extrapolated: boolean;
  basis: Basis;
  /** The factor by which more users like today's can raise the traffic before it misses the target. */
  growthLimit: number | null;
  /** The least that meets the target at the present capacity. Null if none does, or the counts cannot tell. */
  requiredBuffer: number | null;
  /** With a delay target: the share of offered traffic that is sent late. Null where the counts cannot show it. */
  lateRatio?: number | null;
  /** For elastic traffic: the rate that one more bulk transfer gets, and the share of time that the port is full. */
  transferRate?: number;
  fullRatio?: number;
  /** Present where the bursts inside the slots were learned. */
  bursts?: { hurst: number; sampleAgeSeconds: number | null; byLoad: LoadPoint[] };
}

/** How the link's recent forecasts turned out. */
export interface Accuracy {
  /** How many scored horizons these figures cover. */
  horizons: number;
  predictedOverflow: number | null;
  realisedOverflow: number | null;
  predictedLoss: number | null;
  realisedLoss: number | null;
  /** With a delay target. */
  predictedLate?: number | null;
  realisedLate?: number | null;
  /** The share of horizons that needed more than the safe capacity. */
  missRate: number | null;
  /** The mean of |log(needed capacity / required capacity)|. */
  capacityError: number | null;
}

/** All that a window and its link's track record say, as plain JSON with finite numbers. */
export interface Assessment {
  state: 'warming-up' | 'ready' | 'idle';
  verdict: Verdict;
  warnings: Warning[];
  /** What the counts were taken to be, and the share of offered packets that the port dropped: in the window, and just now. */
  measured: {
    counted: Counted;
    lossRatio: number | null;
    recentLossRatio: number | null;
    lateRatio?: number | null;
    markRatio?: number;
  };
  stats: Statistics;
  models: (FittedCandidate | UnfitCandidate)[];
  /** Null while warming up, and with neither a capacity nor a buffer. */
  forecast: Forecast | null;
  /** Null until there is a week of history. */
  outlook: Outlook | null;
  accuracy: Accuracy;
  /** Of a port whose queues are counted apart, in the order in which they are served. */
  classes?: ClassReport[];
  /** The mean queue among sources with this link's mean and autocorrelation (Hajek and He 1998). */
  meanQueueRange: { low: number; high: number } | null;
}

/** The candidates that gave an answer, the heaviest first. */
export function fittedCandidates({ models }: Pick<Assessment, 'models'>): FittedCandidate[] {
  return models.filter((candidate) => 'weight' in candidate).sort((one, other) => other.weight - one.weight);
}
