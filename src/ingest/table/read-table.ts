import { InputError } from '../../units/input-error.js';
import { PacketSlots } from '../capture/packet-slots.js';
import { type Block, type ReadOptions, refuseColumns } from '../files/source.js';
import { FRAMING } from '../port-facts.js';
import { chooseColumns } from './columns.js';
import { describeColumns } from './describe.js';
import { flowBlocks } from './flow-blocks.js';
import { findFlowColumns } from './flow-columns.js';
import { packetOverhead, warnOfSmoothing } from './provenance.js';
import { type Readings, readReadings } from './readings.js';
import { listLabels, selectSeries } from './select-series.js';
import { slotBlocks } from './slot-blocks.js';
import { findSpacing } from './spacing.js';
import { unitInColumn } from './stated-units.js';
import type { Table } from './table.js';
import { findKind } from './value-kind.js';

async function* packetBlocks(
  { time, values, head, all }: Readings,
  table: Table,
  options: ReadOptions,
): AsyncGenerator<Block> {
  refuseColumns(options, 'each row here is a packet that was sent');
  if (!time) throw new InputError('no column holds the times of the packets');
  if (time.guessed && head.every((row) => row.time % 1000 === 0)) {
    throw new InputError('the packet times are whole numbers in no stated unit; give --time-format s, ms, us or ns');
  }
  const slots = new PacketSlots(options, { dated: time.base !== null, sized: values.length > 0 });
  slots.overhead = packetOverhead(values.at(0)?.name ?? '');
  // tshark leaves `ip.len` empty for a packet that is not IP.
  const unsized = slots.overhead === FRAMING.ipBytes ? 0 : NaN;
  let line = 0;
  const place = (): string => `${table.rowWord} ${line}`;
  for await (const batch of all) {
    for (const row of batch) {
      line = row.line;
      const length = Number(row.values[0]);
      slots.add(time.base ?? 0, Math.round(row.time * 1e6), Number.isNaN(length) ? unsized : length, place);
    }
    yield* slots.take(false);
  }
  yield* slots.take(true);
}

/** Turns a table into slots, as its rows arrive. */
export async function* readTable(whole: Table, options: ReadOptions): AsyncGenerator<Block> {
  const selected = selectSeries(whole, options);
  const table = { ...selected.table, notedUnit: unitInColumn(selected.table) ?? whole.notedUnit };
  const flows = findFlowColumns(table);
  if (flows && options.values === undefined) {
    yield* flowBlocks(table, flows, { ...options, column: selected.column });
    return;
  }
  const columns = chooseColumns(table, { ...options, column: selected.column });
  const readings = await readReadings(table, columns, options);
  const { time, values, head } = readings;
  const spacing = time && findSpacing(head);
  const timeName = time && table.names[columns.time[0]];
  const kinds = values.map((column, at) => {
    const own = at === 0 ? head : head.map((row) => ({ ...row, values: [row.values[at]] }));
    return findKind({ table, column, head: own, spacing, timeName }, options);
  });
  if (new Set(kinds).size > 1)
    throw new InputError(`the columns hold ${kinds.join(' and ')}; choose one with --column`);
  // Even times are those of polls, unless they are as close as packets and several make a slot.
  const polled =
    !columns.gaps && spacing?.even && !(spacing.stepMs < 1000 && (options.slot ?? 0) > 1.5 * spacing.stepMs);
  if (values.length === 0 && options.values !== 'packet-times' && (options.values ?? polled)) {
    throw new InputError('no column holds counts; if each time is a packet, give --values packet-times');
  }
  const [kind = 'packet-times'] = kinds;
  if (kind === 'packet-times') {
    describeColumns(
      values.map((column) => ({ ...column, measure: { ...column.measure, unit: 'bytes' } })),
      kind,
      'bytes',
      options,
    );
    yield* packetBlocks(readings, table, options);
    return;
  }
  if (spacing?.repeats || (time && !spacing && head.length > 1)) {
    const labels = listLabels(table);
    throw new InputError(
      `most times come more than once; if the rows are of several series, name one with --series${labels && ` (${labels})`}, ` +
        'and if each is a packet, give --values packet-times. A spreadsheet may also have cut the seconds off the times',
    );
  }
  warnOfSmoothing(table, values[0].name, kind, options);
  yield* slotBlocks(readings, kind, spacing, table, options);
}
