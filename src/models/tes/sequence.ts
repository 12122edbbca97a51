import type { Random } from '../../numeric/random.js';
import { distortionOf, harmonicVariances, stitch } from './distortion.js';
import { type Innovation, innovationOf, memoryOf, sinc } from './innovation.js';
import { type Marginal, marginalOf, type Piece } from './marginal.js';
import type { TesSpec } from './schema.js';

const HARMONICS = { fewest: 32, most: 4096, tolerance: 1e-5 };
const NEGLIGIBLE = 1e-13;

/** One harmonic of the distortion: its variance, and the complex factor by which a step shrinks and turns it. */
interface Mode {
  variance: number;
  real: number;
  imaginary: number;
}

/** A TES+ sequence, whatever its values stand for. Its second-order statistics are (1.2) and (1.6) of the paper. */
export class Sequence {
  readonly marginal: Marginal;
  readonly innovation: Innovation;
  /** In steps. */
  readonly memory: number;
  readonly stitching: number;
  readonly jitter: number;
  readonly distortion: Piece[];
  private knownModes: Mode[] | undefined;

  constructor(spec: TesSpec) {
    this.marginal = marginalOf(spec.marginal);
    this.innovation = innovationOf(spec.innovation);
    this.memory = memoryOf(spec.innovation);
    this.stitching = spec.stitching ?? 1;
    this.jitter = spec.jitter ?? 0;
    this.distortion = distortionOf(this.marginal.pieces, this.stitching);
  }

  /** As many as it takes for the last half to add next to nothing: few, where the distortion or the walk is smooth. */
  private get modes(): Mode[] {
    for (let count = HARMONICS.fewest; !this.knownModes; count *= 2) {
      const modes = Array.from(harmonicVariances(this.distortion, count), (variance, index) => {
        const [real, imaginary] = this.innovation.transform(index + 1);
        return { variance: variance * sinc(2 * Math.PI * (index + 1) * this.jitter) ** 2, real, imaginary };
      });
      const added = modes
        .slice(count / 2)
        .reduce((sum, one) => sum + one.variance * Math.hypot(one.real, one.imaginary), 0);
      if (count >= HARMONICS.most || added < HARMONICS.tolerance * this.marginal.variance) this.knownModes = modes;
    }
    return this.knownModes;
  }

  /** A source of successive values, from a stationary start. */
  walk(random: Random): () => number {
    const { innovation, marginal, stitching, jitter } = this;
    let position = random.uniform();
    return () => {
      position += innovation.draw(random);
      position -= Math.floor(position);
      const read = jitter === 0 ? position : (position + 1 + jitter * (2 * random.uniform() - 1)) % 1;
      // Rounding can land on either end, where an unbounded quantile function is infinite.
      return marginal.quantile(Math.min(stitch(read, stitching) || 0, 1 - Number.EPSILON));
    };
  }

  autocovariance(maxLag: number): Float64Array {
    const result = new Float64Array(maxLag + 1);
    result[0] = this.marginal.variance;
    const least = NEGLIGIBLE * this.marginal.variance;
    for (const { variance, real, imaginary } of this.modes) {
      let [along, across] = [variance, 0];
      for (let lag = 1; lag <= maxLag && Math.abs(along) + Math.abs(across) > least; lag++) {
        const next = along * real - across * imaginary;
        across = along * imaginary + across * real;
        along = next;
        result[lag] += along;
      }
    }
    return result;
  }

  /** The variance plus twice the sum over lags of autocovariance × cos(2π × frequency × lag). */
  covarianceSum(frequency = 0): number {
    const [cos, sin] = [Math.cos(2 * Math.PI * frequency), Math.sin(2 * Math.PI * frequency)];
    let sum = this.marginal.variance;
    for (const { variance, real, imaginary } of this.modes) {
      for (const turn of [sin, -sin]) {
        const [along, across] = [real * cos - imaginary * turn, real * turn + imaginary * cos];
        sum += variance * ((1 - along) / ((1 - along) ** 2 + across ** 2) - 1);
      }
    }
    return Math.max(sum, 0);
  }

  /** One-sided, with `frequency` in cycles a step: `power` integrates over it to the variance. */
  spectrum(): { frequency: number; power: number }[] {
    const points = 128;
    return Array.from({ length: points + 1 }, (_, index) => {
      const frequency = index / (2 * points);
      return { frequency, power: 2 * this.covarianceSum(frequency) };
    });
  }
}
