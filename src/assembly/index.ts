/**
 * The passes over a window, in AssemblyScript with vector instructions. A `usize` is the address of an array of doubles
 * that the caller has laid out: nothing here allocates, keeps state or checks a bound. See `numeric/kernels.ts`.
 */
export { largestNeeds } from './needs';
export { dealIntoBuckets } from './quantile';
export { countBands, hasMissing, runQueue } from './replay';
export { findPeaks, goertzel, sumOfProducts, waveletOctave } from './spectrum';
export { centre, findStep, fingerprint, takeOutLevel } from './sums';
