/** Recognises a table of flow records: each row is a connection's total, over a span of its own. */
import type { Table } from './table.js';

/** Places among a table's columns. One of `end` and `duration` is there. */
export interface FlowColumns {
  start: number;
  end?: number;
  duration?: number;
  protocol?: number;
}

/** As Zeek, nfdump, Argus, SiLK, Wireshark, IPFIX and the clouds' flow logs name them, without the breaks. */
const NAMES = {
  start:
    /^(ts|stime|(flow|rel|date)?(start|begin|first)(seen|switched)?(time)?|timeflowstart|timestart|time(stamp)?)(s|ms|us|ns|(milli)?seconds)?$/,
  end: /^(te|[el]time|(flow|date)?(end|stop|last)(seen|switched)?(time)?|timeflowend|timeend)(s|ms|us|ns|(milli)?seconds)?$/,
  duration: /^(td|(flow)?dur(ation)?)(s|secs?|ms|us|ns|(milli|micro)?seconds)?$/,
  protocol: /^(pro?|(ip)?proto(col)?(identifier)?)$/,
};
const ADDRESS = /^(\d{1,3}(\.\d{1,3}){3}(:\d+)?|[\da-f]{0,4}(:[\da-f]{0,4}){3,7}|[\da-f:]{0,30}::[\da-f:]{0,30})$/i;

/** Whether the rows have a source and a destination. */
export function hasAddresses({ head }: Table): boolean {
  return head[0].cells.filter((cell) => cell.length < 50 && ADDRESS.test(cell)).length >= 2;
}

const cellsIn = ({ head }: Table, column = -1): string[] => head.slice(0, 200).map(({ cells }) => cells[column] ?? '');
const moment = (cell: string): number => Number(cell) || Date.parse(cell);

/** Polls may state a duration too, but they come one at a time, in even steps. */
function arePolls(table: Table, start: number): boolean {
  const starts = cellsIn(table, start).map(moment);
  const steps = starts.slice(1).map((time, at) => time - starts[at]);
  const usual = steps.toSorted((one, other) => one - other)[steps.length >> 1];
  return steps.length >= 4 && steps.filter((step) => Math.abs(step / usual - 1) < 0.1).length > 0.9 * steps.length;
}

function spansVary(table: Table, { start, end, duration }: FlowColumns): boolean {
  const cellsOf = (column: number | undefined): string[] => cellsIn(table, column);
  const starts = cellsOf(start).map(moment);
  const spans =
    duration === undefined ? cellsOf(end).map((cell, at) => moment(cell) - starts[at]) : cellsOf(duration).map(Number);
  const sorted = spans.filter(Number.isFinite).sort((one, other) => one - other);
  return sorted[Math.floor(0.8 * sorted.length)] > 1.5 * sorted[Math.floor(0.2 * sorted.length)];
}

export function findFlowColumns(table: Table): FlowColumns | null {
  const plain = table.names.map((name) =>
    name
      .slice(0, 80)
      .toLowerCase()
      .replace(/[^a-z]/g, ''),
  );
  const find = (role: keyof typeof NAMES): number | undefined =>
    [plain.findIndex((name) => NAMES[role].test(name))].find((at) => at >= 0);
  const [start, end, duration] = [find('start'), find('end'), find('duration')];
  if (start === undefined || (end ?? duration) === undefined) return null;
  const columns = { start, end, duration, protocol: find('protocol') };
  const [addressed, vary] = [hasAddresses(table), spansVary(table, columns)];
  return (arePolls(table, start) ? addressed && vary : addressed || vary) ? columns : null;
}
