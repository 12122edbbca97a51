/** Columns that give the traffic as a share of the port's capacity. */
import { InputError, quoted } from '../../units/input-error.js';
import type { ReadOptions } from '../files/source.js';
import type { Measure } from './measure.js';
import { measureOfName } from './name-measure.js';
import { splitNumber } from './number-cells.js';

const PERCENT = /(?<!\d)%|(?<!\p{L})(per ?cent(age)?|pct|prozent)(?!\p{L})/iu;
const SHARE = /(?<![a-z])(if)?util(i[sz]ation)?(?![a-z])|auslastung/i;
/** Cisco gives a port's load in 255ths. */
const LOAD = /(?<![a-z])[rt]xload(?![a-z])/i;

/** The value that stands for the whole capacity; null if the column is no share. */
function wholeOf(title: string, cells: string[], hasUnit: boolean): number | null {
  const name = title.slice(0, 1000).replace(/([a-z])(?=Util|Pct|Perc)/g, '$1 ');
  if (cells.some((cell) => /\d ?%$/.test(cell)) || PERCENT.test(name)) return 100;
  if (hasUnit) return null;
  if (LOAD.test(name)) return 255;
  const values = cells.map((cell) => Number(cell.replace(',', '.'))).filter(Number.isFinite);
  // Some tools say utilisation for a rate.
  if (!SHARE.test(name) || values.filter((value) => value > 150).length > values.length / 10) return null;
  return values.every((value) => value <= 1) ? 1 : 100;
}

/** What a value of a column of shares stands for; null for any other column. */
export function shareMeasure(name: string, cells: string[], options: ReadOptions): Measure | null {
  const { capacity, unit, warn } = options;
  if (cells.some((cell) => splitNumber(cell)?.measure)) return null;
  const whole = wholeOf(name, cells, unit !== undefined || measureOfName(name).unit !== null);
  if (whole === null) return null;
  const share = `${name ? `the column ${quoted(name)}` : 'the column'} is a share of the capacity`;
  if (!capacity) throw new InputError(`${share}, so give the port's own capacity`);
  warn('read-as-share', `${share}, with ${whole} as all of it. Another capacity would scale the traffic too`);
  return { unit: capacity.unit ?? 'packets', factor: capacity.amount / whole, perSecond: capacity.per === 'second' };
}
