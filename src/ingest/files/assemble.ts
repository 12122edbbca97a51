import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import type { PortFacts } from '../port-facts.js';
import { mapSlotValues, slotCount, type SlotValues } from '../slot-record.js';
import { listNames } from './choose.js';
import { PagedColumn } from './paged-column.js';
import { type Block, checkGap, checkLength, checkSparse, FILE_LIMITS } from './source.js';

/** One link's counts in one unit. */
export interface Series extends Pick<Block, 'link' | 'start' | 'slotMs' | 'port' | 'sample'> {
  /** NaN is a missing slot. */
  counts: Float64Array;
  /** All that the input holds for each slot, `counts` among it. */
  values: SlotValues;
  unit: Unit;
  /** What was said of the port before `port`: each holds before slot number `end`, and after the one before. */
  earlierPorts?: { end: number; port: PortFacts }[];
}

/** Blocks that came one after another with one capacity and status: where the first and the last of them begin. */
interface PortRun {
  first: number;
  last: number;
  port: PortFacts;
}

const MOST_PORT_RUNS = 100_000;
/** A record of every field of one queue counts as one slot. */
const COLUMNS_A_SLOT = 6;

const stateOf = ({ capacity, operStatus = 'up' }: PortFacts): string => JSON.stringify([capacity, operStatus]);

/** Takes one link's blocks in any order. Slots are numbered from the first block. */
class Assembly {
  readonly columns = new Map<keyof SlotValues, PagedColumn>();
  readonly runs: PortRun[] = [];
  sample: Block['sample'];
  /** Of the earliest block. */
  start: number | null;
  first = 0;
  end = 0;
  /** The slots that have come, and those of them that had traffic. */
  private read = 0;
  private busy = 0;

  constructor(readonly head: Pick<Block, 'link' | 'start' | 'slotMs'>) {
    this.start = head.start;
  }

  add(block: Block): void {
    const { start, slotMs } = this.head;
    if (block.slotMs !== slotMs) throw new InputError(`the slot changes from ${slotMs} ms to ${block.slotMs} ms`);
    const timed = block.start !== null && start !== null && slotMs !== null;
    const [offset, slots] = [timed ? Math.round((Number(block.start) - start) / slotMs) : this.end, slotCount(block)];
    const gap = Math.max(offset - this.end, this.first - offset - slots);
    checkGap(gap, Number(slotMs), () => `the record that starts at ${block.start}`);
    if (offset < this.first) [this.first, this.start] = [offset, block.start];
    this.end = Math.max(this.end, offset + slots);
    checkLength((this.read += slots));
    mapSlotValues(block, (values, name) => {
      const column = this.columns.get(name) ?? new PagedColumn();
      checkLength((this.end - this.first) * Math.ceil(this.columns.set(name, column).size / COLUMNS_A_SLOT));
      column.write(offset, values);
    });
    this.checkFilled(block);
    this.sample = block.sample ?? this.sample;
    if (block.port) this.notePort(offset, block.port);
  }

  private checkFilled({ packets, bytes }: Block): void {
    for (const count of packets ?? bytes ?? []) if (count > 0) this.busy++;
    if (this.busy < (this.end - this.first) / 100) checkSparse(this.end - this.first - this.busy - 1);
  }

  private notePort(offset: number, port: PortFacts): void {
    const run = this.runs.at(-1);
    if (run && offset >= run.last && stateOf(run.port) === stateOf(port)) Object.assign(run, { last: offset, port });
    else if (this.runs.push({ first: offset, last: offset, port }) > MOST_PORT_RUNS)
      throw new InputError(`the port changes, or the records step back, over the limit of ${MOST_PORT_RUNS} times`);
  }
}

async function gather(blocks: AsyncIterable<Block>): Promise<Assembly> {
  const links = new Set<string | null>();
  let assembly: Assembly | undefined;
  for await (const block of blocks) {
    const { link, start, slotMs } = block;
    if (links.add(link).size === 1) (assembly ??= new Assembly({ link, start, slotMs })).add(block);
    if (links.size === FILE_LIMITS.series) break;
  }
  if (links.size > 1) {
    const count = links.size < FILE_LIMITS.series ? links.size : `${links.size} or more`;
    throw new InputError(`there are ${count} links; name one with --column: ${listNames([...links].map(String))}`);
  }
  if (!assembly) throw new InputError('the input holds no slots');
  return assembly;
}

/** The last port that the blocks state, and those before it wherever the capacity or the status changed. */
function portsOf({ runs, first }: Assembly): Pick<Series, 'port' | 'earlierPorts'> {
  const stated = runs.flatMap((run) => [run.first, run.last].map((offset) => ({ offset, port: run.port })));
  const earlierPorts: Series['earlierPorts'] = [];
  let port: PortFacts | undefined;
  for (const next of stated.sort((one, other) => one.offset - other.offset)) {
    if (port && stateOf(port) !== stateOf(next.port)) earlierPorts.push({ end: next.offset - first, port });
    port = next.port;
  }
  return earlierPorts.length > 0 ? { port, earlierPorts } : { port };
}

/**
 * Joins blocks into one series, in the unit `requested`, or else the likeliest that they have. A slot that comes twice
 * keeps its first count.
 */
export async function assemble(
  blocks: AsyncIterable<Block>,
  requested: Unit | null,
  preferred: Unit | null,
): Promise<Series> {
  const assembly = await gather(blocks);
  const { head, start, columns, first, end, sample } = assembly;
  const ports = portsOf(assembly);
  const units = requested
    ? [requested]
    : [ports.port?.unit, preferred, ports.port?.capacity?.unit, 'packets' as const, 'bytes' as const];
  const unit = units.find((wanted) => wanted && columns.has(wanted));
  if (!unit) throw new InputError(`the input has no counts in ${quoted(units[0])}; leave out --unit`);
  const values: SlotValues = {};
  for (const [name, column] of columns) values[name] = column.take(first, end);
  const counts = values[unit] ?? new Float64Array();
  if (counts.every(Number.isNaN)) throw new InputError('the input holds no counts: every slot is missing');
  return { ...head, start, counts, values, unit, ...ports, sample };
}
