export interface PhaseShift {
  /** Cycles in one period: at least 1, and fewer than half the rates. */
  harmonic: number;
  /** In radians. */
  angle: number;
}

/** Turns one harmonic of the rates, which keeps their mean and spectrum: Hajek and He's (3.4), for any sequence. */
export function shiftPhase(rates: number[], { harmonic, angle }: PhaseShift): number[] {
  const step = (2 * Math.PI * harmonic) / rates.length;
  const cosine = rates.reduce((sum, rate, slot) => sum + rate * Math.cos(step * slot), 0);
  const sine = rates.reduce((sum, rate, slot) => sum + rate * Math.sin(step * slot), 0);
  const wave = (at: number): number => (2 * (cosine * Math.cos(at) + sine * Math.sin(at))) / rates.length;
  return rates.map((rate, slot) => rate + (wave(step * slot + angle) - wave(step * slot)));
}
