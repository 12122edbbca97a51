/** The positive half of the six-point Gauss-Legendre rule on [-1, 1]: position and weight. */
const RULE = [
  [0.2386191860831969, 0.467913934572691],
  [0.6612093864662645, 0.3607615730481386],
  [0.932469514203152, 0.1713244923791704],
];
const PANEL_RATIO = 1.3;

export interface QuadratureNode {
  at: number;
  weight: number;
}

/**
 * Nodes for an integral from `low` to `high` of a function that is smooth on a logarithmic axis. The panels widen
 * geometrically from `finest`, the function's shortest scale, so a factor of 10 in the range costs 53 nodes.
 */
export function logQuadrature(low: number, high: number, finest: number): QuadratureNode[] {
  const nodes: QuadratureNode[] = [];
  for (let from = low; from < high;) {
    const to = Math.min(high, Math.max(from * PANEL_RATIO, finest));
    const half = (to - from) / 2;
    for (const [position, weight] of RULE) {
      for (const side of [-1, 1]) nodes.push({ at: from + half * (1 + side * position), weight: half * weight });
    }
    from = to;
  }
  return nodes;
}
