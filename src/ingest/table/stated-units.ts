/** Units that a table states outside the names of its columns. */
import { readMeasure } from './measure.js';
import { measureOfName } from './name-measure.js';
import type { Table } from './table.js';

/** As Cacti's `"Vertical Label","bits per second"`, or a note such as `# Unit: Mbit/s`. */
const UNIT_NOTE =
  /^\W{0,4}(?:vertical[ _-]label|units?|y[ -]axis)["' ]{0,3}[:=,;\t|][\s"',;:|]{0,8}([^"',;\t|]{1,60})/i;

const isUnit = (text = ''): boolean => Boolean(readMeasure(text)?.unit ?? measureOfName(text).unit);

/** The unit that the lines above a table's header give. */
export function unitInPreamble(lines: string[]): string | undefined {
  return lines.map((text) => UNIT_NOTE.exec(text)?.[1].trim()).find(isUnit);
}

/** The unit in a column named `unit`, if every row has the same. */
export function unitInColumn({ names, head }: Table): string | undefined {
  const column = names.findIndex((name) => /^units?$/i.test(name));
  const found = new Set(column < 0 ? [] : head.map(({ cells }) => cells[column]).filter(Boolean));
  return found.size === 1 ? [...found].find(isUnit) : undefined;
}

/** The text that gives a column's unit: what its format fixes, or its name, or what the table says of all its values. */
export function unitText(table: Table, column: number): string {
  const name = table.names[column];
  const fixed = table.units?.[column];
  if (fixed) return fixed;
  const noted = measureOfName(name).unit ? undefined : table.notedUnit;
  return noted ? `${name} (${noted})` : name;
}
