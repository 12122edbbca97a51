import type { ModelFamily } from '../model.js';
import { Arrivals } from './arrivals.js';
import { countsModel } from './counts.js';
import { fitTes } from './fit.js';
import { countsAreNormal, intervalsModel } from './intervals.js';
import { fields, type TesSpec } from './schema.js';
import { Sequence } from './sequence.js';

/** In steps. Beyond these, the harmonics that are kept no longer describe the walk. */
const LONGEST_MEMORY = { counts: 1e6, intervals: 1e4 };
/** The standard deviation over the mean. Laplace inversion cannot follow arrivals that are more regular. */
const LEAST_INTERVAL_VARIATION = 0.03;
const MOST_ARRIVALS_DRAWN_A_SLOT = 5e4;

/** A field that is valid by itself, but not with the others. */
function conflictOf(spec: TesSpec): [field: string, message: string] | null {
  const foreign = spec.of === 'counts' ? 'scale' : 'jitter';
  if (spec[foreign] !== undefined) return [foreign, `does not apply to ${spec.of}`];
  const sequence = new Sequence(spec);
  const { mean, variance, pieces } = sequence.marginal;
  if (!(mean >= 1e-12 && variance > (1e-12 * mean) ** 2))
    return ['marginal', 'must vary, with a mean of at least 1e-12'];
  if (sequence.memory > LONGEST_MEMORY[spec.of]) {
    return ['innovation', `is too narrow: the walk must forget its position within ${LONGEST_MEMORY[spec.of]} steps`];
  }
  if (spec.of === 'counts') return null;
  if (pieces.some(({ from, to }) => from === to)) return ['marginal', 'must have no equal edges, for intervals'];
  if (Math.sqrt(variance) < LEAST_INTERVAL_VARIATION * mean) {
    return [
      'marginal',
      `must have a standard deviation of at least ${LEAST_INTERVAL_VARIATION} of its mean, for intervals`,
    ];
  }
  if (1 / mean > MOST_ARRIVALS_DRAWN_A_SLOT && !countsAreNormal(new Arrivals(sequence))) {
    return [
      'marginal',
      `gives more than ${MOST_ARRIVALS_DRAWN_A_SLOT} arrivals a slot, too many for so narrow an innovation`,
    ];
  }
  return null;
}

const schema = fields.check(({ value, issues }) => {
  const conflict = issues.length === 0 ? conflictOf(value) : null;
  if (conflict) issues.push({ code: 'custom', path: [conflict[0]], message: conflict[1], input: value });
});

/** TES+ traffic (Jagerman and Melamed, "On Markovian traffic with applications to TES processes"). */
export const tes: ModelFamily<TesSpec> = {
  kind: 'tes',
  schema,
  create: (spec) => (spec.of === 'counts' ? countsModel(spec) : intervalsModel(spec)),
  fit(sample) {
    const spec = fitTes(sample);
    if ('unfit' in spec || schema.safeParse(spec).success) return spec;
    return { unfit: 'the counts are too large, too small or too nearly constant for a histogram' };
  },
};
