import { minimize } from '../../numeric/minimize.js';
import { HURST_GRID, type BandPowers, type Bands } from './bands.js';

const SCORING_STEPS = 5;
/** The lowest ordinates, among which long memory must show if it is there. */
const LOW_ORDINATES = 24;

/** A fit of some spectrum plus white noise. `cost` compares with that of an fGn fit to the same bands. */
interface NoisyFit {
  signal: number;
  noise: number;
  cost: number;
}

/** fGn plus white noise, such as Poisson counts at a rate with long memory, at each tabulated H above 1/2. */
export function fitNoisyFgn(bands: Bands, observed: BandPowers): (NoisyFit & { hurst: number })[] {
  const first = HURST_GRID.length / 2;
  return HURST_GRID.slice(first).map((hurst, index) => ({
    hurst,
    ...fitWithNoise(bands.fgn[first + index].spectrum, observed),
  }));
}

/**
 * AR(1) plus white noise, which is also the spectrum of a two-state MMPP. `memory` is its time constant in slots, and
 * `lowExcess` is how far the lowest frequencies rise above it, in standard errors.
 */
export function fitShortMemory(
  bands: Bands,
  observed: BandPowers,
): { cost: number; memory: number; lowExcess: number } {
  const sines = bands.frequencies.map((frequency) => 4 * Math.sin(Math.PI * frequency) ** 2);
  const shapeAt = (logMemory: number): Float64Array => {
    const decay = Math.exp(-Math.exp(-logMemory));
    return bands.observe(sines.map((sine) => (1 - decay * decay) / ((1 - decay) * (1 - decay) + decay * sine)));
  };
  const longest = -Math.log(bands.frequencies[0]);
  const { at } = minimize((logMemory) => fitWithNoise(shapeAt(logMemory), observed).cost, -1.5, longest, 0.02);
  const shape = shapeAt(at);
  const { signal, noise, cost } = fitWithNoise(shape, observed);
  let [ordinates, ratios, lowExcess] = [0, 0, -Infinity];
  for (let band = 0; band < shape.length && ordinates < LOW_ORDINATES; band++) {
    ordinates += observed.weights[band];
    ratios += (observed.weights[band] * observed.powers[band]) / (signal * shape[band] + noise);
    // Wilson and Hilferty's cube root makes a mean of exponential ordinates nearly normal.
    if (ordinates > 0) lowExcess = Math.max(lowExcess, 3 * Math.sqrt(ordinates) * (Math.cbrt(ratios / ordinates) - 1));
  }
  return { cost, memory: Math.exp(at), lowExcess };
}

/** Whittle's fit of `signal × shape + noise`, neither below 0, by Fisher scoring: a few weighted regressions. */
function fitWithNoise(shape: Float64Array, { powers, weights }: BandPowers): NoisyFit {
  let signal = 1;
  let noise = 0;
  for (let step = 0; step < SCORING_STEPS; step++) {
    let ones = 0;
    let shapes = 0;
    let shapeSquares = 0;
    let levels = 0;
    let products = 0;
    for (let band = 0; band < shape.length; band++) {
      const expected = signal * shape[band] + noise;
      const weight = weights[band] / (expected * expected);
      ones += weight;
      shapes += weight * shape[band];
      shapeSquares += weight * shape[band] * shape[band];
      levels += weight * powers[band];
      products += weight * shape[band] * powers[band];
    }
    signal = (ones * products - shapes * levels) / (ones * shapeSquares - shapes * shapes);
    signal = signal > 0 ? Math.min(signal, products / shapeSquares) : 0;
    noise = Math.max((levels - signal * shapes) / ones, 0);
  }
  let cost = 0;
  for (let band = 0; band < shape.length; band++) {
    const expected = signal * shape[band] + noise;
    cost += weights[band] * (Math.log(expected) + powers[band] / expected);
  }
  return { signal, noise, cost };
}
