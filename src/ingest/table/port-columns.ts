/** A table's columns of IF-MIB's speed and status, which give each stretch of its slots a capacity. */
import { formatNumber } from '../../units/format.js';
import { quoted } from '../../units/input-error.js';
import { statedPort, statusOf } from '../collectors/port.js';
import type { Block, ReadOptions } from '../files/source.js';
import { cutByPort, type PortState, type SlotReading } from '../port-states.js';
import { slotCount } from '../slot-record.js';
import { isMissing } from './number-cells.js';
import type { Table } from './table.js';

export const PORT_FIELDS = ['ifHighSpeed', 'ifSpeed', 'ifOperStatus'] as const;
export type PortField = (typeof PORT_FIELDS)[number];

export function portFieldOf(name: string): PortField | undefined {
  return PORT_FIELDS.find((field) => name.toLowerCase().includes(field.toLowerCase()));
}

/** As IF-MIB numbers it, from `2`, `down` or `down(2)`. */
export function readStatus(cell: string): number {
  return isMissing(cell) ? NaN : statusOf(cell) === 'up' ? 1 : 2;
}

const megabits = ({ speed }: { speed?: number | null }): string => `${formatNumber((speed ?? 0) / 125_000)} Mbit/s`;

/** Gives a function that cuts each block in turn where those columns change. */
export function portCutter({
  warn,
  capacity,
}: ReadOptions): (block: Block, columns: [PortField, Float64Array][]) => Block[] {
  const state: PortState = {};
  return (block, columns) => {
    if (columns.length === 0) return [block];
    const readings: SlotReading[] = [];
    for (let slot = 0; slot < slotCount(block); slot++) {
      if (slot > 0 && columns.every(([, values]) => Object.is(values[slot], values[slot - 1]))) continue;
      const known = columns.filter(([, values]) => !Number.isNaN(values[slot]));
      const { speed, status } = statedPort(Object.fromEntries(known.map(([field, values]) => [field, values[slot]])));
      readings.push({ slot, speed: speed && speed / 8, status });
    }
    const speeds = [state, ...readings].filter(({ speed }) => speed);
    const other = speeds.find(({ speed }) => speed !== speeds[0].speed);
    if (other) {
      const change = `from ${megabits(speeds[0])} to ${megabits(other)}`;
      warn('speed-change', `the port's speed changes ${change}; each slot has its own, unless a capacity is given`);
    }
    const last = speeds.at(-1)?.speed;
    if (!other && last && capacity?.unit === 'bytes' && capacity.per === 'second' && last < 0.95 * capacity.amount)
      warn('speed-differs', `the port's speed is ${megabits({ speed: last })}, which is less than the capacity given`);
    const { start, slotMs } = block;
    const pieces = cutByPort({ ...block, start: start ?? 0, slotMs: slotMs ?? 1000 }, state, readings);
    return pieces.map((piece) => ({ ...piece, start: start === null ? null : piece.start, slotMs }));
  };
}

/** Names a column, under any name but IF-MIB's, that looks like the port's speed and changes. Its unit is not known. */
export function warnOfSpeedColumns({ names, head }: Table, unread: number[], { warn }: ReadOptions): void {
  for (const column of unread.filter((at) => /speed|bandwidth|capacity|line.?rate/i.test(names[at]))) {
    const stated = head.map(({ cells }) => cells[column] ?? '').filter((cell) => /[1-9]/.test(cell));
    const changes = stated.filter((cell, at) => cell !== stated[at - 1]);
    if (changes.length < 2 || changes.length > stated.length / 4 || new Set(changes).size > 6) continue;
    warn(
      'speed-change',
      `the port's speed, in ${quoted(names[column])}, changes from ${quoted(changes[0])} to ${quoted(changes[1])}, but ` +
        'one capacity stands for all slots; name the column ifSpeed (bit/s) or ifHighSpeed (Mbit/s) to have it followed',
    );
  }
}
