/** A forecast for one horizon. Capacities are per second. */
interface Prediction {
  requiredCapacity: number | null;
  overflowProbability: number | null;
}

/** The forecast made after `slot` slots, and what the next horizon did: null if most of it was not measured. */
export interface Origin extends Prediction {
  slot: number;
  safeCapacity: number | null;
  lossRatio: number | null;
  neededCapacity: number | null;
  realisedOverflow: number | null;
  realisedLoss: number | null;
  candidates: (Prediction & { kind: string; weight: number })[];
}

/** Means over the scored horizons; null with none. */
interface Score {
  horizons: number;
  /** |log(needed / required capacity)|. */
  capacityError: number | null;
  /** The relative entropy of the share that overflowed from the forecast probability. */
  tailLoss: number | null;
  predictedOverflow: number | null;
}

export interface BacktestSummary extends Score {
  realisedOverflow: number | null;
  /** The share of traffic lost, over the horizons for which a loss was forecast. */
  predictedLoss: number | null;
  realisedLoss: number | null;
  /** The pinball loss of the safe capacity's logarithm, at the confidence. */
  safeLoss: number | null;
  /** The share of horizons that needed more than the safe capacity. */
  missRate: number | null;
  /** Each over the horizons that it could forecast, with its mean weight there. */
  candidates: (Score & { kind: string; weight: number | null })[];
}

interface Scored extends Origin {
  neededCapacity: number;
}

/** These keep an idle horizon, or one confident miss, from deciding a mean of logarithms. */
const LEAST_SHARE_OF_MEAN_RATE = 0.01;
const LEAST_PROBABILITY = 1e-6;

function meanOf<Item>(items: Item[], value: (item: Item) => number | null): number | null {
  const values = items.map(value).filter((each) => each !== null);
  return values.length > 0 ? values.reduce((sum, each) => sum + each) / values.length : null;
}

function relativeEntropy(share: number, forecast: number): number {
  const probability = Math.min(Math.max(forecast, LEAST_PROBABILITY), 1 - LEAST_PROBABILITY);
  const term = (seen: number, said: number): number => (seen > 0 ? seen * Math.log(seen / said) : 0);
  return term(share, probability) + term(1 - share, 1 - probability);
}

export type CapacityScore = Pick<BacktestSummary, 'capacityError' | 'safeLoss' | 'missRate'>;

export function scoreCapacities(
  rows: Pick<Origin, 'neededCapacity' | 'requiredCapacity' | 'safeCapacity'>[],
  meanRate: number,
  confidence: number,
): CapacityScore {
  const floor = Math.max(LEAST_SHARE_OF_MEAN_RATE * meanRate, Number.MIN_VALUE);
  const overShortfalls = (
    key: 'requiredCapacity' | 'safeCapacity',
    loss: (shortfall: number) => number,
  ): number | null =>
    meanOf(rows, ({ neededCapacity: needed, [key]: forecast }) =>
      forecast === null || needed === null
        ? null
        : loss(Math.log(Math.max(needed, floor)) - Math.log(Math.max(forecast, floor))),
    );
  return {
    capacityError: overShortfalls('requiredCapacity', Math.abs),
    safeLoss: overShortfalls('safeCapacity', (short) => Math.max(confidence * short, (confidence - 1) * short)),
    missRate: overShortfalls('safeCapacity', (short) => Number(short > 0)),
  };
}

export function summarizeBacktest(origins: Origin[], meanRate: number, confidence: number): BacktestSummary {
  const scored = origins.filter(
    (origin): origin is Scored => origin.neededCapacity !== null && origin.requiredCapacity !== null,
  );
  const score = (rows: Scored[]): Score => ({
    horizons: rows.length,
    capacityError: scoreCapacities(rows, meanRate, confidence).capacityError,
    tailLoss: meanOf(rows, ({ realisedOverflow, overflowProbability: forecast }) =>
      forecast === null || realisedOverflow === null ? null : relativeEntropy(realisedOverflow, forecast),
    ),
    predictedOverflow: meanOf(rows, ({ overflowProbability }) => overflowProbability),
  });
  const byCandidate = scored.flatMap((origin) => origin.candidates.map((candidate) => ({ ...origin, ...candidate })));
  return {
    ...score(scored),
    realisedOverflow: meanOf(scored, ({ realisedOverflow }) => realisedOverflow),
    predictedLoss: meanOf(scored, ({ lossRatio }) => lossRatio),
    realisedLoss: meanOf(scored, ({ lossRatio, realisedLoss }) => (lossRatio === null ? null : realisedLoss)),
    ...scoreCapacities(scored, meanRate, confidence),
    candidates: [...new Set(byCandidate.map(({ kind }) => kind))].map((kind) => {
      const rows = byCandidate.filter((row) => row.kind === kind);
      return { kind, weight: meanOf(rows, ({ weight }) => weight), ...score(rows) };
    }),
  };
}
