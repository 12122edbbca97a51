import type { Warning } from '../units/warning.js';

export interface HurstEstimate {
  /** The headline value, and the bounds of its 95% interval. */
  value: number;
  low: number;
  high: number;
  whittle: number;
  wavelet: number;
}

/** A window of counts with everything estimated from it. Made once a refresh and shared by all fits. Per slot. */
export interface Sample {
  /** Oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** How many of the counts were measured: at least one. */
  measured: number;
  mean: number;
  variance: number;
  /** Null where the counts do not vary. */
  skewness: number | null;
  /** The marginal distribution's quantile function. */
  quantile: (probability: number) => number;
  /** At lags 0, 1, 2, …; empty where the counts do not vary. */
  autocorrelation: Float64Array;
  /** The variance of the total over 1, 2, 4, … slots, while at least 8 such blocks were measured. */
  varianceTime: { slots: number; variance: number }[];
  /**
   * Welch's one-sided density, at the middles of equal bands from 0 to 1/2: `frequency` is in cycles a slot, and `power`
   * integrates over it to the variance.
   */
  spectrum: { frequency: number; power: number }[];
  /** The fundamental periods in the spectrum, strongest first, each with its harmonics' share of the variance. */
  periods: { slots: number; share: number }[];
  /** The share of the variance at periods above 64 slots; null where the counts do not vary. */
  lowFrequencyShare: number | null;
  /** The logscale diagram behind the wavelet estimate; `fitted` is null at octaves outside the regression. */
  waveletDiagram: { octave: number; logVariance: number; error: number; fitted: number | null }[];
  /** Null, with a warning, where the counts are too few or hold nothing random. */
  hurst: HurstEstimate | null;
  /** A change of level that is no chance. `slot` is the place in the counts at which a shift comes. */
  drift?: { kind: 'trend' | 'level-shift'; change: number; slot: number };
  /** The peakedness function, at service rates per slot. */
  peakedness: { serviceRate: number; value: number }[];
  warnings: Warning[];
}

/** A sample less its periods and Hurst exponent, which cost more than all the rest. */
export type BriefSample = Omit<Sample, 'periods' | 'waveletDiagram' | 'hurst' | 'drift' | 'warnings'>;

/** `whole` estimates those when it is first called. */
export interface LazySample extends BriefSample {
  whole: () => Sample;
}
