import type { Periodogram } from '../periodogram.js';

/**
 * Missing slots spread each frequency's power over the others, in proportion to `window`, the periodogram of the mask.
 * Rather than invent the missing counts, a fit passes its model through the same spreading, band to band: the
 * mode-coupling matrix of Hivon and others (2002). Each entry is four look-ups in a twice-summed window.
 */
export function leakage(edges: number[], { squares, size }: Periodogram): (spectrum: Float64Array) => Float64Array {
  // ramp[d] sums (d − |offset|) × window over offsets within ±d, halved: its second difference is the window.
  const ramp = new Float64Array(size + 2);
  let slope = -squares[0] / 2;
  let total = 0;
  for (let offset = 0; offset <= size; offset++) {
    const square = squares[Math.min(offset, size - offset)];
    slope += square;
    ramp[offset + 1] = ramp[offset] + slope;
    if (offset < size) total += square;
  }
  const at = (offset: number): number => ramp[Math.abs(offset)];
  const between = (from: number, to: number, sourceFrom: number, sourceTo: number): number =>
    at(to - sourceFrom) - at(to - sourceTo) - at(from - sourceFrom) + at(from - sourceTo);

  const count = edges.length - 1;
  const matrix = new Float64Array(count * count);
  for (let band = 0; band < count; band++) {
    const [from, to] = [edges[band], edges[band + 1]];
    for (let source = 0; source < count; source++) {
      const positive = between(from, to, edges[source], edges[source + 1]);
      const negative = between(from, to, 1 - edges[source + 1], 1 - edges[source]);
      matrix[band * count + source] = Math.max(positive + negative, 0) / total / (to - from);
    }
  }
  return (spectrum) => {
    const observed = new Float64Array(count);
    for (let band = 0; band < count; band++) {
      let sum = 0;
      for (let source = 0; source < count; source++) sum += matrix[band * count + source] * spectrum[source];
      observed[band] = sum;
    }
    return observed;
  };
}
