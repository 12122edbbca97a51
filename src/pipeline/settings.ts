import { WARM_UP_SLOTS, type ForecastSettings } from '../forecast/assessment.js';
import type { Counted } from '../forecast/port/port.js';
import { InputError } from '../units/input-error.js';
import { ratePerSlot, type Rate, type Size, type Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';

/** What the user says about a link, before its slot width is known. */
export interface LinkSettings {
  window: number;
  horizon: number;
  target: number;
  confidence: number;
  capacity?: Rate;
  buffer?: Size;
  /** Absent, it follows from the source and the counts. */
  counted?: Counted;
  /** The bytes that a packet takes of the capacity beyond those counted. */
  overhead?: number;
  /** The user takes traffic to be even within a slot. */
  assumeSmooth?: boolean;
  /** Absent where nothing implies one: the link's first record then decides. */
  unit?: Unit;
  /** In milliseconds: how much later traffic must arrive before a hole is given up. */
  lateness: number;
  /** In milliseconds. */
  staleAfter: number;
}

export const DEFAULT_SETTINGS = {
  window: 8192,
  horizon: 2048,
  target: 0.001,
  confidence: 0.9,
  lateness: 30_000,
  staleAfter: 120_000,
};
export const SHORTEST_WINDOW = WARM_UP_SLOTS;
export const SHORTEST_HORIZON = 16;

/** The unit that the user's quantities name, if any does. */
export function statedUnit({ unit, capacity, buffer }: Partial<LinkSettings>): Unit | undefined {
  const named = Object.entries({ unit, capacity: capacity?.unit, buffer: buffer?.unit }).filter(
    (entry): entry is [string, Unit] => entry[1] === 'packets' || entry[1] === 'bytes',
  );
  if (named.some(([, other]) => other !== named[0][1])) {
    throw new InputError(`use one unit for a link: ${named.map((entry) => entry.join(' says ')).join(', ')}`);
  }
  return named.at(0)?.[1];
}

/** Fills in the defaults, and refuses settings that contradict each other. */
export function completeSettings(given: Partial<LinkSettings>): LinkSettings {
  const window = given.window ?? DEFAULT_SETTINGS.window;
  const horizon = given.horizon ?? Math.min(DEFAULT_SETTINGS.horizon, window);
  if (horizon > window) throw new InputError(`the horizon (${horizon}) must not be longer than the window (${window})`);
  return {
    window,
    horizon,
    target: given.target ?? DEFAULT_SETTINGS.target,
    confidence: given.confidence ?? DEFAULT_SETTINGS.confidence,
    capacity: given.capacity,
    buffer: given.buffer,
    counted: given.counted,
    overhead: given.overhead,
    assumeSmooth: given.assumeSmooth,
    unit: statedUnit(given) ?? (given.capacity && 'packets'),
    lateness: given.lateness ?? DEFAULT_SETTINGS.lateness,
    staleAfter: given.staleAfter ?? DEFAULT_SETTINGS.staleAfter,
  };
}

export function forecastSettingsFor(settings: LinkSettings, slotMs: number): ForecastSettings {
  const { window, horizon, target, confidence } = settings;
  const slotSeconds = slotMs / 1000;
  const capacity = settings.capacity ? ratePerSlot(settings.capacity, slotSeconds) : null;
  let buffer = settings.buffer?.amount ?? capacity;
  if (settings.buffer?.unit === 'seconds') buffer = capacity && (capacity * settings.buffer.amount) / slotSeconds;
  return { slotSeconds, window, horizon, capacity, buffer, target, confidence };
}

/** Names what {@link questionFor} had to assume. */
export function settingsWarnings({ capacity, buffer }: LinkSettings): Warning[] {
  if (!capacity || buffer) return [];
  return [{ code: 'buffer-assumed', message: 'No buffer is set, so it is taken as one slot of traffic at capacity.' }];
}
