import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import type { PortFacts } from '../port-facts.js';
import { SLOT_FIELDS, slotCount, type SlotValues } from '../slot-record.js';
import { listNames } from './choose.js';
import { type Block, checkGap, checkLength } from './source.js';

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

/** Each block with the number of its first slot, counted from the first block. */
async function place(blocks: AsyncIterable<Block>): Promise<{ offset: number; block: Block }[]> {
  const placed: { offset: number; block: Block }[] = [];
  const links = new Set<string | null>();
  let [lowest, end] = [0, 0];
  for await (const block of blocks) {
    if (links.add(block.link).size > 1) continue;
    const { start, slotMs } = placed.at(0)?.block ?? block;
    if (block.slotMs !== slotMs) throw new InputError(`the slot changes from ${slotMs} ms to ${block.slotMs} ms`);
    const timed = block.start !== null && start !== null && slotMs !== null;
    const offset = timed ? Math.round((Number(block.start) - start) / slotMs) : end;
    const gap = Math.max(offset - end, lowest - offset - slotCount(block));
    checkGap(gap, Number(slotMs), () => `the record that starts at ${block.start}`);
    [lowest, end] = [Math.min(lowest, offset), Math.max(end, offset + slotCount(block))];
    checkLength(end - lowest);
    placed.push({ offset, block });
  }
  if (links.size > 1) {
    throw new InputError(`there are ${links.size} links; name one with --column: ${listNames([...links].map(String))}`);
  }
  return placed;
}

/** The last port that the blocks state, and those before it wherever the capacity or the status changed. */
function portsOf(placed: { offset: number; block: Block }[], first: number): Pick<Series, 'port' | 'earlierPorts'> {
  const earlierPorts: Series['earlierPorts'] = [];
  const stateOf = ({ capacity, operStatus = 'up' }: PortFacts): string => JSON.stringify([capacity, operStatus]);
  let port: PortFacts | undefined;
  for (const { offset, block } of placed.toSorted((one, other) => one.offset - other.offset)) {
    if (port && block.port && stateOf(port) !== stateOf(block.port)) earlierPorts.push({ end: offset - first, port });
    port = block.port ?? port;
  }
  return earlierPorts.length > 0 ? { port, earlierPorts } : { port };
}

/**
 * Joins blocks into one series, in the unit `asked` for, or else the likeliest that they have. A slot that comes twice
 * keeps its first count.
 */
export async function assemble(
  blocks: AsyncIterable<Block>,
  requested: Unit | null,
  preferred: Unit | null,
): Promise<Series> {
  const placed = await place(blocks);
  if (placed.length === 0) throw new InputError('the input holds no slots');
  const earliest = placed.reduce((least, next) => (next.offset < least.offset ? next : least));
  const ports = portsOf(placed, earliest.offset);
  const { port } = ports;
  const units = requested
    ? [requested]
    : [port?.unit, preferred, port?.capacity?.unit, 'packets' as const, 'bytes' as const];
  const unit = units.find((wanted) => wanted && placed.some(({ block }) => block[wanted]));
  if (!unit) throw new InputError(`the input has no counts in ${quoted(units[0])}; leave out --unit`);
  const end = placed.reduce((most, { offset, block }) => Math.max(most, offset + slotCount(block)), 0);
  const values: SlotValues = {};
  for (const field of SLOT_FIELDS) {
    for (const { offset, block } of placed) {
      const part = block[field];
      if (!part) continue;
      const whole = (values[field] ??= new Float64Array(end - earliest.offset).fill(NaN));
      for (let from = 0, to = offset - earliest.offset; from < part.length; from++, to++) {
        if (Number.isNaN(whole[to])) whole[to] = part[from];
      }
    }
  }
  const counts = values[unit] ?? new Float64Array();
  if (counts.every(Number.isNaN)) throw new InputError('the input holds no counts: every slot is missing');
  const { link, start, slotMs } = earliest.block;
  const sample = placed.findLast(({ block }) => block.sample)?.block.sample;
  return { counts, values, unit, link, start, slotMs, ...ports, sample };
}
