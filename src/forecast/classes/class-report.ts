import type { Forecast } from '../assessment.js';
import type { Verdict } from '../verdict-status.js';

/** A change to one class with which every class meets its target. A ceiling is per second. */
export type Cure = { weight: number } | { ceiling: number };

/** How the recent forecasts of a class, or of a link's delay, turned out. */
export interface ClassAccuracy {
  horizons: number;
  predictedLoss: number | null;
  realisedLoss: number | null;
  predictedLate: number | null;
  realisedLate: number | null;
}

/** One class of a port. Rates are per second, and shares are of the class's own offered traffic. */
export interface ClassReport {
  name: string;
  verdict: Verdict;
  /** As they are in force. */
  settings: {
    priority: number;
    weight: number;
    assured: number | null;
    ceiling: number | null;
    buffer: number;
    target: number;
    maxDelaySeconds: number | null;
  };
  measured: { rate: number; lossRatio: number | null; recentLossRatio: number | null; lateRatio: number | null };
  forecast: Pick<Forecast, 'overflowProbability' | 'lossRatio' | 'meanQueue' | 'delay' | 'basis'> & {
    lateRatio: number | null;
    cure: Cure | null;
  };
  accuracy: ClassAccuracy;
}
