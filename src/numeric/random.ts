import { randomBinomial, randomGamma, randomNormal, randomPoisson } from 'd3-random';

/** Seeded random numbers: the same seed gives the same draws. */
export interface Random {
  /** Uniform on the open interval (0, 1). */
  uniform: () => number;
  /** Mean 0, variance 1. */
  normal: () => number;
  /** Mean 1. */
  exponential: () => number;
  /** Scale 1. */
  gamma: (shape: number) => number;
  poisson: (mean: number) => number;
  binomial: (trials: number, probability: number) => number;
}

/** Doty-Humphrey's small fast counting generator. Its 128 bits of state outlast simulations that exhaust d3's 32. */
function uniformSource(seed: number): () => number {
  const state = Int32Array.of(0x9e3779b9, seed % 2 ** 32, Math.floor(seed / 2 ** 32), 1);
  const next = (): number => {
    const result = (state[0] + state[1] + state[3]++) >>> 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return (result + 0.5) / 2 ** 32;
  };
  // Neighbouring seeds need some rounds to drift apart.
  for (let round = 0; round < 20; round++) next();
  return next;
}

/** `seed` is a whole number. */
export function seededRandom(seed: number): Random {
  const uniform = uniformSource(seed);
  const gamma = randomGamma.source(uniform);
  const poisson = randomPoisson.source(uniform);
  const binomial = randomBinomial.source(uniform);
  return {
    uniform,
    normal: randomNormal.source(uniform)(),
    exponential: () => -Math.log(uniform()),
    gamma: (shape) => gamma(shape)(),
    poisson: (mean) => poisson(mean)(),
    binomial: (trials, probability) => binomial(trials, probability)(),
  };
}
