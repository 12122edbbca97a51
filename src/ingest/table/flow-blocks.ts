/** Spreads flow records evenly over their spans. They come in any order, so all are held until the table ends. */
import { at, InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import { choiceError, findName, listNames } from '../files/choose.js';
import {
  type Block,
  checkSparse,
  checkUnsorted,
  type ReadOptions,
  refuseColumns,
  warnIfLive,
} from '../files/source.js';
import { RECORD_LIMITS, type SlotValues } from '../slot-record.js';
import { isTcp, newTcpTally, tallyTcp, tcpFacts } from '../tcp-share.js';
import type { FlowColumns } from './flow-columns.js';
import { columnKind } from './header.js';
import { measureOfFlag } from './measure.js';
import { isMissing } from './number-cells.js';
import { timeReader } from './readings.js';
import type { Row, Table } from './table.js';
import { valueColumn } from './value-cells.js';

const DEFAULT_SLOT_MS = 1000;
const UNIT_WORDS: [Unit, RegExp][] = [
  ['bytes', /(ip_)?(byte?s?|octets?)/i],
  ['packets', /pkts?|packets?/i],
];
const DURATION_MS: [RegExp, number][] = [
  [/(?<![a-z])ms|Ms$|milli/i, 1],
  // CICFlowMeter's name.
  [/(?<![a-z])us|micro|^Flow Duration$/i, 1e-3],
  [/(?<![a-z])ns/i, 1e-6],
];
/** Tools cut a start and an end to whole seconds, and keep the duration exact. */
const ROUNDING_MS = 2000;

const unitOf = (name: string): Unit | undefined => UNIT_WORDS.find(([, word]) => word.test(name))?.[0];
const stemOf = (name: string): string => UNIT_WORDS.reduce((rest, [, word]) => rest.replace(word, ''), name);

/** The column that was chosen, and the one with the same direction in the other unit. */
function chooseCounts(table: Table, options: ReadOptions): { index: number; unit: Unit }[] {
  const { names } = table;
  const counts = [...names.keys()].filter((at) => unitOf(names[at]) && columnKind(table.head, at) === 'number');
  const wanted = (options.unit === undefined ? options.preferred : measureOfFlag(options.unit).unit) ?? 'bytes';
  const isSole = new Set(counts.map((at) => stemOf(names[at]))).size === 1;
  const sole = isSole ? (counts.find((at) => unitOf(names[at]) === wanted) ?? counts[0]) : -1;
  const index = options.column === undefined ? sole : findName(names, options.column);
  if (index < 0) throw choiceError('columns of these flow records', names, options.column);
  const unit = unitOf(names[index]) ?? wanted;
  const other = counts.find((at) => unitOf(names[at]) !== unit && stemOf(names[at]) === stemOf(names[index]));
  return [{ index, unit }, ...(other === undefined ? [] : [{ index: other, unit: unitOf(names[other]) ?? unit }])];
}

function durationMs(cell: string, name: string): number {
  const clock = /^(\d+):(\d\d):(\d\d(?:\.\d+)?)$/.exec(cell);
  if (clock) return 1000 * (3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3]));
  const ms = Number(cell.replace(',', '.')) * (DURATION_MS.find(([unit]) => unit.test(name))?.[1] ?? 1000);
  if (isMissing(cell) || ms >= 0) return ms || 0;
  throw new InputError(`${quoted(cell)} is not the duration of a flow`);
}

/** Gives the reader of a row's start and end, in milliseconds from `base`. */
function spanReader(
  table: Table,
  { start, end, duration }: FlowColumns,
  options: ReadOptions,
): { base: number | null; read: (row: Row) => [number, number] } {
  const [starts, ends] = [start, end].map((at) =>
    at === undefined ? null : timeReader(table, { time: [at], gaps: false }, options),
  );
  const read = ({ cells }: Row): [number, number] => {
    const from = starts?.read(cells[start]) ?? 0;
    const stated = duration === undefined ? NaN : from + durationMs(cells[duration] ?? '', table.names[duration]);
    if (!ends || end === undefined || (ends.base === null) !== (starts?.base === null)) return [from, stated || from];
    const to = ends.read(cells[end] ?? '') + 1000 * (ends.origin - (starts?.origin ?? 0));
    return [from, Math.abs(stated - to) < ROUNDING_MS ? stated : Math.max(from, to)];
  };
  return { base: starts?.base ?? null, read };
}

/** Each flow changes the rate at two places, so one that spans many slots costs no more than another. */
function spreadFlows(begins: number[], ends: number[], amounts: number[], slots: number): Float64Array {
  const [counts, changes] = [new Float64Array(slots + 1), new Float64Array(slots + 1)];
  amounts.forEach((amount, flow) => {
    const [begin, end] = [begins[flow], ends[flow]];
    const [first, last] = [Math.floor(begin), Math.floor(end)];
    if (first === last) counts[Math.min(first, slots - 1)] += amount;
    if (first === last) return;
    const rate = amount / (end - begin);
    counts[first] += rate * (first + 1 - begin);
    counts[last] += rate * (end - last);
    changes[first + 1] += rate;
    changes[last] -= rate;
  });
  let rate = 0;
  // The sum of the changes keeps a little rounding where no flow is left.
  return counts.subarray(0, slots).map((count, slot) => count + ((rate += changes[slot]) > 1e-6 ? rate : 0));
}

export async function* flowBlocks(table: Table, columns: FlowColumns, options: ReadOptions): AsyncGenerator<Block> {
  refuseColumns(options, 'each row here is a flow');
  warnIfLive(options);
  const { slot: slotMs = DEFAULT_SLOT_MS, warn } = options;
  const chosen = chooseCounts(table, options);
  const readers = chosen.map(({ index }, at) =>
    valueColumn(table, index, [], at === 0 ? options : { ...options, unit: undefined }, false),
  );
  const span = spanReader(table, columns, options);
  const [begins, ends, ...amounts] = [0, 0, ...chosen].map((): number[] => []);
  const [tally, inBytes] = [newTcpTally(), chosen.findIndex(({ unit }) => unit === 'bytes')];
  for await (const rows of table.rows) {
    for (const row of rows) {
      // A summary may follow the flows.
      if (!/\d/.test(row.cells[columns.start] ?? '') || row.cells.length < table.head[0].cells.length) continue;
      at(`${table.rowWord} ${row.line}`, () => {
        const [from, to] = span.read(row);
        begins.push(from / slotMs);
        ends.push(to / slotMs);
        readers.forEach(({ read, index }, at) => amounts[at].push(Number(read(row.cells[index])) || 0));
        tallyTcp(tally, amounts[Math.max(inBytes, 0)].at(-1) ?? 0, isTcp(row.cells[columns.protocol ?? -1]));
      });
    }
    checkUnsorted(begins.length, 'split the flows by time');
  }
  if (begins.length === 0) throw new InputError('the table has no rows of data');

  const origin = begins.reduce((least, begin) => Math.min(least, begin));
  const slots = Math.max(1, Math.ceil(ends.reduce((most, end) => Math.max(most, end)) - origin));
  checkSparse(slots);
  const [from, to] = [begins, ends].map((times) => times.map((time) => time - origin));
  const values: SlotValues = {};
  chosen.forEach(({ unit }, at) => {
    values[unit] = spreadFlows(from, to, amounts[at], slots).map((count) =>
      count <= RECORD_LIMITS.count ? count : NaN,
    );
  });
  options.describe?.(`column ${listNames(table.names, [chosen[0].index])} as the ${chosen[0].unit} of flows`);
  if (options.slot === undefined)
    warn('slot-assumed', 'there is no --slot, so the flows were spread over slots of 1 s');
  warn(
    'spread-flows',
    'each row is a flow, and was spread evenly over its duration. Finer bursts cannot be seen, so the true queue may ' +
      'be far longer. Sampled flows are not scaled up',
  );
  const start = span.base === null ? null : 1000 * span.base + origin * slotMs;
  yield { link: null, start, slotMs, ...values, port: { unit: chosen[0].unit, ...tcpFacts(tally) } };
}
