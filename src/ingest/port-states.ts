/** Follows a port's speed and status over time, so that each slot goes out with those that it had. */
import { mapSlotValues, slotCount, type SlotRecord } from './slot-record.js';

/** What one poll says of its port. What it leaves out stays as it was. */
export interface PortReading {
  /** In bytes a second; 0 where the port states none. Null for a virtual device, whose speed limits nothing. */
  speed?: number | null;
  /** Virtual devices state this speed too, so it counts only for a port that has had another. */
  nominal?: boolean;
  /** `not-up` is also said of devices that never tell, so it means down only once the port has been up. */
  status?: 'up' | 'down' | 'not-up';
}

/** Plain data, so it can be saved as JSON. */
export interface PortState {
  /** The last speed above 0, in bytes a second, and whether it has fallen to 0 since. */
  speed?: number;
  speedLost?: boolean;
  status?: 'up' | 'down';
  /** The newest that a poll gave. */
  description?: string;
  /** No slot has gone out yet. Such a port is left out for as long as it is down and idle. */
  unused?: boolean;
}

/** A reading, with the number of the record's slot at whose end it was made. */
export type SlotReading = PortReading & { slot: number };

export function applyReading(state: PortState, { speed, nominal, status }: PortReading): void {
  if (speed === null) state.speed = undefined;
  else if (speed && (!nominal || state.speed)) state.speed = speed;
  if (speed !== undefined) state.speedLost = speed === 0 && state.speed !== undefined;
  if (status) state.status = status === 'not-up' ? state.status && 'down' : status;
}

const isDown = ({ status, speedLost = false }: PortState): boolean => (status ? status === 'down' : speedLost);

type Slots = Omit<SlotRecord, 'link'>;

function pieceOf<Whole extends Slots>(record: Whole, first: number, end: number, state: PortState): Whole {
  // A capacity in bytes is of no use to a link that has only packets.
  const speed = record.bytes && state.speed;
  const port = {
    ...record.port,
    ...(speed && { capacity: { amount: speed, per: 'second', unit: 'bytes' } }),
    ...(state.description && { description: state.description }),
    ...(isDown(state) && { operStatus: 'down' }),
  };
  const values = mapSlotValues(record, (field) => field.subarray(first, end));
  return { ...record, ...values, start: record.start + first * record.slotMs, port };
}

/** The slot in which a speed fell had both. It keeps the old one if the new one could not have carried it. */
function firstSlotOf({ slot, speed }: SlotReading, { bytes, slotMs }: Slots, state: PortState): number {
  const fell = speed && speed < (state.speed ?? 0);
  return fell && (bytes?.[slot] ?? 0) > (speed * slotMs) / 1000 ? slot + 1 : slot;
}

/**
 * Cuts a record wherever its port changes, and brings `state` up to its end. `readings` are in order; those of later
 * slots are ignored. A port's first speed also stands for the slots before it.
 */
export function cutByPort<Whole extends Slots>(record: Whole, state: PortState, readings: SlotReading[]): Whole[] {
  const [pieces, length]: [Whole[], number] = [[], slotCount(record)];
  const due = readings.filter(({ slot }) => slot < length);
  let first = 0;
  const cut = (end: number, was: PortState): void => {
    if (end <= first) return;
    const piece = pieceOf(record, first, end, was);
    first = end;
    if (state.unused && isDown(was) && !(piece.bytes ?? piece.packets)?.some((count) => count > 0)) return;
    delete state.unused;
    pieces.push(piece);
  };
  if (state.speed === undefined) applyReading(state, { ...due.find(({ speed }) => speed), status: undefined });
  for (const reading of due) {
    const was = { ...state };
    applyReading(state, reading);
    if (was.speed !== state.speed || isDown(was) !== isDown(state)) cut(firstSlotOf(reading, record, was), was);
  }
  cut(length, state);
  return pieces;
}
