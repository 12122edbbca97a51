import { checkUnsorted } from '../files/source.js';
import type { Reading } from './table.js';

/** As many rows as are looked at to tell what a table holds. */
const BATCH_ROWS = 10_000;

/** Reads a table to its end, and gives its rows oldest first. They are held by column, which takes a fifth of the room. */
export async function sortRows(first: Reading[], rest: AsyncIterable<Reading[]>): Promise<Generator<Reading[], void>> {
  const [lines, times]: number[][] = [[], []];
  const columns = first[0].values.map((): Reading['values'] => []);
  const hold = (rows: Reading[]): void => {
    for (const { line, time, values } of rows) {
      lines.push(line);
      times.push(time);
      columns.forEach((column, at) => column.push(values[at]));
    }
    checkUnsorted(times.length * Math.max(columns.length, 1), 'sort the rows oldest first');
  };
  hold(first);
  for await (const batch of rest) hold(batch);
  const order = Uint32Array.from(times.keys()).sort((one, other) => times[one] - times[other] || one - other);
  const rowAt = (at: number): Reading => ({
    line: lines[at],
    time: times[at],
    values: columns.map((column) => column[at]),
  });
  function* batches(): Generator<Reading[]> {
    for (let at = 0; at < order.length; at += BATCH_ROWS) yield Array.from(order.subarray(at, at + BATCH_ROWS), rowAt);
  }
  return batches();
}
