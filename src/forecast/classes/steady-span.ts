import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';

const { piecePart, shiftErrors, leastShift } = TUNING.classes;

/** Whether the newest `count` of these `levels` stand apart from the rest, by the steps between successive ones. */
function shifted(levels: number[], count: number): boolean {
  const steps = levels.slice(1).map((level, age) => Math.abs(level - levels[age]));
  const usualStep = steps.sort((one, other) => one - other)[steps.length >> 1];
  const [now, before] = [average(levels.slice(0, count)), average(levels.slice(count))];
  const error = usualStep * Math.sqrt(1 / count + 1 / (levels.length - count));
  return Math.abs(now - before) > Math.max(shiftErrors * error, leastShift * Math.max(now, before));
}

/** How many of the newest slots have passed since any class last changed its level: all, if none has. */
export function steadySpan(classes: Float64Array[], horizon: number): number {
  const { length } = classes[0];
  const piece = Math.ceil(Math.min(horizon, length / 2) / piecePart);
  const pieces = Math.floor(length / piece);
  const levels = classes.map((counts) =>
    Array.from({ length: pieces }, (_, age) =>
      average(counts.subarray(length - (age + 1) * piece, length - age * piece)),
    ),
  );
  for (let count = 2; count < pieces; count *= 2) if (levels.some((each) => shifted(each, count))) return count * piece;
  return length;
}
