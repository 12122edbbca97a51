import { DateTime } from 'luxon';
import { quoted } from '../../units/input-error.js';
import { epochUnit } from '../table/time-cells.js';
import { UnreadableMessage } from './row.js';

const MILLISECONDS = { s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 };
const DECIMAL = /^\d{1,30}(\.\d{1,30})?(e[+-]?\d{1,3})?$/i;
const HALF_AN_HOUR = 1_800_000;

/** A counter's reading, with all of its 64 bits, or a flow's count. */
export function readCount(name: string, value: unknown): bigint | number {
  if (typeof value === 'string' && /^\d{16,20}$/.test(value)) return BigInt(value);
  const count = typeof value === 'string' && DECIMAL.test(value) ? Number(value) : value;
  if (typeof count === 'number' && count >= 0 && count <= 2 ** 64) return count;
  throw new UnreadableMessage('count', `${name} must be a count, not ${quoted(value)}`);
}

/** The rows of one flush share a few stamps, and the library is slow. */
const remembered = new Map<string, number[]>();

/** The moments that a date may mean: two while the clocks go back. */
function momentsOf(text: string, zone = 'system'): number[] {
  const key = `${zone} ${text}`;
  let moments = remembered.get(key);
  if (!moments) {
    const date = DateTime.fromISO(text.replace(' ', 'T'), { zone, setZone: true });
    moments = date.isValid ? date.getPossibleOffsets().map((each) => each.toMillis()) : [];
    if (remembered.size >= 100) remembered.clear();
    remembered.set(key, moments);
  }
  return moments;
}

/** Epoch milliseconds, from an epoch time in any unit or a date. `sentAt` tells the two passes of a repeated hour apart. */
export function readTime(value: unknown, sentAt: number, zone: string | undefined): number {
  if (typeof value === 'number' || (typeof value === 'string' && DECIMAL.test(value))) {
    const unit = epochUnit(String(value));
    // To the microsecond, so that a whole second in nanoseconds is not a hair short of it.
    if (unit) return Math.round(Number(value) * MILLISECONDS[unit] * 1000) / 1000;
  } else if (typeof value === 'string' && /^2\d{3}-\d\d-\d\d[T ].{5,30}$/.test(value)) {
    const moments = momentsOf(value, zone);
    const moment = moments.length > 1 ? moments.find((each) => Math.abs(each - sentAt) < HALF_AN_HOUR) : moments.at(0);
    if (moment !== undefined) return moment;
    if (moments.length > 1) throw new UnreadableMessage('time', `${quoted(value)} comes twice as the clocks go back`);
  }
  throw new UnreadableMessage('time', `${quoted(value)} is not a time; is the device's clock set?`);
}
