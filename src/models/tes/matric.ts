import type { Piece } from './marginal.js';
import type { Sequence } from './sequence.js';

export type Complex = [real: number, imaginary: number];

interface ComplexArray {
  real: Float64Array;
  imaginary: Float64Array;
}

function zeros(length: number): ComplexArray {
  return { real: new Float64Array(length), imaginary: new Float64Array(length) };
}

export function divide([a, b]: Complex, [c, d]: Complex): Complex {
  const size = c * c + d * d;
  return [(a * c + b * d) / size, (b * c - a * d) / size];
}

/**
 * The matric solution of the paper's section 5 at one point `s` of the Laplace domain. The matrix takes the Fourier
 * coefficients of a function on the circle one interval back in time, and is cut off at `harmonics` either side of zero.
 */
export class Matric {
  private readonly size: number;
  private readonly matrix: ComplexArray;

  constructor(sequence: Sequence, harmonics: number, s: Complex) {
    const size = (this.size = 2 * harmonics + 1);
    const discount = discountCoefficients(sequence.distortion, 2 * harmonics, s);
    const { real, imaginary } = (this.matrix = zeros(size * size));
    for (let row = 0; row < size; row++) {
      const [along, across] = sequence.innovation.transform(row - harmonics);
      for (let column = 0; column < size; column++) {
        const offset = row - column + 2 * harmonics;
        real[row * size + column] = along * discount.real[offset] - across * discount.imaginary[offset];
        imaginary[row * size + column] = along * discount.imaginary[offset] + across * discount.real[offset];
      }
    }
  }

  /** A source of the transforms of the first, second, … arrival time after an arrival: powers of the matrix. */
  arrivalTimes(): () => Complex {
    const { size, matrix } = this;
    const middle = size >> 1;
    let vector = zeros(size);
    vector.real[middle] = 1;
    return () => {
      const { real, imaginary } = vector;
      vector = zeros(size);
      for (let row = 0, entry = 0; row < size; row++) {
        let along = 0;
        let across = 0;
        for (let column = 0; column < size; column++, entry++) {
          along += matrix.real[entry] * real[column] - matrix.imaginary[entry] * imaginary[column];
          across += matrix.real[entry] * imaginary[column] + matrix.imaginary[entry] * real[column];
        }
        vector.real[row] = along;
        vector.imaginary[row] = across;
      }
      return [vector.real[middle], vector.imaginary[middle]];
    };
  }

  /**
   * The sum of all {@link arrivalTimes}, plus 1: the middle entry of the inverse of (identity - matrix). Eliminates
   * from the outermost harmonics inwards. The matrix is a contraction (Theorem 1), so no pivot is needed.
   */
  resolvent(): Complex {
    const { size } = this;
    const real = this.matrix.real.map((entry) => -entry);
    const imaginary = this.matrix.imaginary.map((entry) => -entry);
    for (let row = 0; row < size; row++) real[row * size + row] += 1;
    const entryAt = (row: number, column: number): Complex => [
      real[row * size + column],
      imaginary[row * size + column],
    ];
    let [first, last] = [0, size - 1];
    while (first < last) {
      const pivot = first + last === size - 1 ? last-- : first++;
      for (let row = first; row <= last; row++) {
        const [along, across] = divide(entryAt(row, pivot), entryAt(pivot, pivot));
        for (let to = row * size + first, from = pivot * size + first; to <= row * size + last; to++, from++) {
          real[to] -= along * real[from] - across * imaginary[from];
          imaginary[to] -= along * imaginary[from] + across * real[from];
        }
      }
    }
    return divide([1, 0], entryAt(first, first));
  }
}

/** The Fourier coefficients -`reach` to `reach` of exp(-s × distortion), exact for straight pieces: (7.24). */
function discountCoefficients(distortion: Piece[], reach: number, [decay, spin]: Complex): ComplexArray {
  const result = zeros(2 * reach + 1);
  for (const { start, width, from, to } of distortion) {
    const [near, far] = [rotor(from, start), rotor(to, start + width)];
    const along = decay * (to - from);
    for (let index = 0; index <= 2 * reach; index++) {
      const across = spin * (to - from) + 2 * Math.PI * (index - reach) * width;
      const size = along * along + across * across;
      if (size > 1e-7) {
        const [real, imaginary] = [near.real - far.real, near.imaginary - far.imaginary];
        result.real[index] += (width * (real * along + imaginary * across)) / size;
        result.imaginary[index] += (width * (imaginary * along - real * across)) / size;
      } else {
        // The difference above would cancel: the trapezoidal rule, with its first correction.
        const [real, imaginary] = [(near.real + far.real) / 2, (near.imaginary + far.imaginary) / 2];
        const [factor, twist] = [1 - (along * along - across * across) / 12, (-along * across) / 6];
        result.real[index] += width * (real * factor - imaginary * twist);
        result.imaginary[index] += width * (real * twist + imaginary * factor);
      }
      advance(near);
      advance(far);
    }
  }
  return result;

  /** exp(-s × value - 2πi × harmonic × position) at the lowest harmonic, and the turn to the next. */
  function rotor(value: number, position: number): Rotor {
    const [size, turn] = [Math.exp(-decay * value), -2 * Math.PI * position];
    const angle = -spin * value - reach * turn;
    return {
      real: size * Math.cos(angle),
      imaginary: size * Math.sin(angle),
      cos: Math.cos(turn),
      sin: Math.sin(turn),
    };
  }
}

interface Rotor {
  real: number;
  imaginary: number;
  cos: number;
  sin: number;
}

function advance(rotor: Rotor): void {
  const real = rotor.real * rotor.cos - rotor.imaginary * rotor.sin;
  rotor.imaginary = rotor.real * rotor.sin + rotor.imaginary * rotor.cos;
  rotor.real = real;
}
