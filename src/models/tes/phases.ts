import type { Effort } from '../../queue/answer.js';
import type { MarkovSource } from '../../queue/markov/solve.js';
import { arcCounts } from './arc-counts.js';
import type { InnovationSpec } from './schema.js';
import type { Sequence } from './sequence.js';

/** Arcs for each factor of e by which they lengthen. The cost of a solution grows with the cube of the phases. */
const ARCS_PER_FOLD = { folded: 2.2, whole: 4 };
const MOST_PHASES: Record<Effort, number> = { best: 32, quick: 12, coarse: 6 };
const MOST_ARCS_A_SIDE = 16;
/** A walk that drifts or has steps of several sizes is followed only while its steps are longer than the arcs. */
const GENERAL = { longestMemory: 8, core: 0.5, arcs: 14 };

/**
 * The counts as a Markov-modulated source whose phases are arcs of the circle, shortest about the largest value. Null
 * where a few dozen arcs cannot follow the walk.
 */
export function phasesOf(sequence: Sequence, step: InnovationSpec): ((effort: Effort) => MarkovSource) | null {
  const reach = step.kind === 'uniform' && step.low === -step.high ? step.high : null;
  if (reach === null && sequence.memory > GENERAL.longestMemory) return null;
  return (effort) => arcChain(sequence, reach, reach === null ? 'best' : effort);
}

/** `reach` is that of a centred uniform step, and null for any other. */
function arcChain(sequence: Sequence, reach: number | null, effort: Effort): MarkovSource {
  const { stitching, jitter, innovation } = sequence;
  // With a symmetric walk and distortion, an arc and its mirror image are one phase.
  const folded = reach !== null && stitching === 0.5;
  const core = reach === null ? GENERAL.core : Math.max(reach, jitter) / 2;
  const folds = Math.log1p(0.5 / core);
  const wanted = reach === null ? GENERAL.arcs : Math.ceil(folds * ARCS_PER_FOLD[folded ? 'folded' : 'whole']);
  const side = Math.min(wanted, MOST_ARCS_A_SIDE, MOST_PHASES[effort] / (folded ? 1 : 2));
  const bounds = Array.from({ length: 2 * side + 1 }, (_, index) => {
    return stitching + Math.sign(index - side) * core * Math.expm1(folds * Math.abs(index / side - 1));
  });
  const size = folded ? side : 2 * side;

  const potentials = bounds.map((from) => bounds.map((to) => innovation.potential(to - from)));
  const persistence = Math.min(Math.max(2 * innovation.transform(1)[0], 0), 1);
  const transitions = Array.from({ length: size }, (_, from) => {
    const row = new Float64Array(size);
    const length = bounds[from + 1] - bounds[from];
    const [near, far] = [potentials[from], potentials[from + 1]];
    for (let to = 0; to < 2 * side; to++) {
      const other = bounds[to + 1] - bounds[to];
      const chance = Math.max(other + (near[to + 1] - near[to] - far[to + 1] + far[to]) / length, 0);
      const surplus = reach === null ? 0 : persistence * surplusMixing((length + other) / 2 / reach);
      row[to < size ? to : 2 * side - 1 - to] += chance * (1 - surplus);
    }
    row[from] += 1 - row.reduce((sum, chance) => sum + chance, 0);
    return row;
  });
  return { phases: arcCounts(sequence, bounds.slice(0, size + 1), effort), transitions };
}

/**
 * A chain forgets where in its arc the walk is, and so spreads faster than the walk does. This is the share of its moves
 * to drop for the two to spread alike, when arcs are this many times as long as the longest step.
 */
function surplusMixing(length: number): number {
  return 1 - (length > 1 ? 2 / (3 * length) : 2 / (2 + length ** 2));
}
