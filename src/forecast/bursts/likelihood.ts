import { TUNING } from '../tuning.js';
import type { Cell, Evidence } from './evidence.js';
import { crossings, likeliestPath, shareAbove, type Path } from './tail.js';

const { temper, lossWeight } = TUNING.bursts;
/** No poll is taken as less likely than these, so that a few odd ones cannot decide a fit. */
const LEAST_CHANCE = { passing: 1e-4, sampled: 1e-5, staying: 1e-2 };

/** Of so many polls, of which `above` passed each of some falling levels, with these `chances` of that. */
function ofBands(polls: number, above: number[], chances: number[], least: number): number {
  let [total, passed, reached] = [0, 0, 0];
  for (let level = 0; level < chances.length; level++) {
    const chance = Math.max(chances[level], reached);
    if (above[level] > passed) total += (above[level] - passed) * Math.log(chance - reached + least);
    [passed, reached] = [above[level], chance];
  }
  return total + (polls - passed) * Math.log(1 - reached + LEAST_CHANCE.staying);
}

function ofCell(cell: Cell, paths: Path[], depths: Evidence['depths'], scale: number): number {
  const passes = (path: Path): number => -Math.expm1(-crossings(path, scale));
  const rate = crossings(paths[0], scale);
  const fills = -Math.expm1(-rate);
  let total = 0;
  if (depths === 'backlog') {
    const shares = paths.map((path) => shareAbove(path, scale));
    total += ofBands(cell.read, cell.above, shares, LEAST_CHANCE.sampled);
  }
  // A watermark at the buffer already says that the poll dropped.
  total +=
    depths === 'watermarks' && cell.read >= cell.counted / 2
      ? ofBands(cell.read, cell.above, paths.map(passes), LEAST_CHANCE.passing)
      : ofBands(cell.counted, [cell.dropped], [fills], LEAST_CHANCE.passing);
  if (cell.dropped === 0) return total;
  const expected = scale * paths[0].overshoot * (rate > 1e-9 ? rate / fills : 1);
  // A pseudo-Huber loss: amounts are far from normal, even in logarithms.
  return total - lossWeight * cell.dropped * (Math.hypot(1, Math.log(cell.lost / cell.dropped / expected)) - 1);
}

/** The tempered log-likelihood of the evidence, for bursts with this Hurst exponent and any scale. */
export function logLikelihood({ cells, levels, depths }: Evidence, hurst: number): (scale: number) => number {
  const paths = cells.map(({ load, capacity }) => levels.map((level) => likeliestPath(hurst, load, capacity, level)));
  return (scale) => temper * cells.reduce((total, cell, index) => total + ofCell(cell, paths[index], depths, scale), 0);
}
