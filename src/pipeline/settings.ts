import type { ForecastSettings } from '../forecast/assessment.js';
import { SHORTEST_POLL_SECONDS, type Counted, type TrafficKind } from '../forecast/port/port.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { InputError } from '../units/input-error.js';
import { ratePerSlot, type Rate, type Size, type Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { checkSpans, DEFAULT_SPANS, isDuration, spansInSlots, type Span, type Spans } from './spans.js';
import type { ClassRule } from '../forecast/classes/rule.js';
import { TUNING } from '../forecast/tuning.js';

/** What the user says about a link. */
export interface LinkSettings {
  /** In slots. They hold for a link only once {@link settingsOnGrid} has seen its slot width. */
  window: number;
  horizon: number;
  /** Those two as the user gave them, and as the record that began the link's history did. */
  stated: Partial<Spans<Span>>;
  suggested?: Partial<Spans>;
  adjusted?: Warning;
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
  /** In milliseconds: the wait that at most the target share of the traffic may pass. */
  maxDelay?: number;
  classes?: ClassRule[];
  /** Absent, it follows from the counts. */
  traffic?: TrafficKind;
  /** What one more bulk transfer should get. */
  transferRate?: Rate;
  /** Absent where nothing implies one: the link's first record then decides. */
  unit?: Unit;
  /** In milliseconds: how much later traffic must arrive before a hole is given up. */
  lateness: number;
  /** In milliseconds. */
  staleAfter: number;
}

/** As the configuration and the flags have them. */
export type GivenSettings = Partial<
  Omit<LinkSettings, keyof Spans | 'stated' | 'suggested' | 'adjusted'> & Spans<Span>
>;

export const DEFAULT_SETTINGS = {
  ...DEFAULT_SPANS,
  target: 0.001,
  confidence: 0.9,
  lateness: 30_000,
  staleAfter: 120_000,
};

/** The unit that the user's quantities name, if any does. */
export function statedUnit({ unit, capacity, buffer, transferRate }: GivenSettings): Unit | undefined {
  const named = Object.entries({
    unit,
    capacity: capacity?.unit,
    buffer: buffer?.unit,
    transferRate: transferRate?.unit,
  }).filter((entry): entry is [string, Unit] => entry[1] === 'packets' || entry[1] === 'bytes');
  if (named.some(([, other]) => other !== named[0][1])) {
    throw new InputError(`use one unit for a link: ${named.map((entry) => entry.join(' says ')).join(', ')}`);
  }
  return named.at(0)?.[1];
}

/** Fills in the defaults, and refuses settings that contradict each other. */
export function completeSettings(given: GivenSettings): LinkSettings {
  const stated = { window: given.window, horizon: given.horizon };
  checkSpans(stated);
  const window = typeof given.window === 'number' ? given.window : DEFAULT_SPANS.window;
  const horizon = typeof given.horizon === 'number' ? given.horizon : Math.min(DEFAULT_SPANS.horizon, window);
  return {
    window,
    horizon,
    stated,
    target: given.target ?? DEFAULT_SETTINGS.target,
    confidence: given.confidence ?? DEFAULT_SETTINGS.confidence,
    capacity: given.capacity,
    buffer: given.buffer,
    counted: given.counted,
    overhead: given.overhead,
    assumeSmooth: given.assumeSmooth,
    maxDelay: given.maxDelay,
    classes: given.classes,
    traffic: given.traffic,
    transferRate: given.transferRate,
    unit: statedUnit(given) ?? (given.capacity && 'packets'),
    lateness: given.lateness ?? DEFAULT_SETTINGS.lateness,
    staleAfter: given.staleAfter ?? DEFAULT_SETTINGS.staleAfter,
  };
}

/** The settings for slots of this width. The window and horizon of the `source` stand where the user gives none. */
export function settingsOnGrid(settings: LinkSettings, slotMs: number, source?: PortFacts): LinkSettings {
  const { stated } = settings;
  const suggested =
    (source?.window ?? source?.horizon) ? { window: source.window, horizon: source.horizon } : undefined;
  if (!suggested && !settings.suggested && !isDuration(stated.window) && !isDuration(stated.horizon)) return settings;
  const { window = DEFAULT_SPANS.window, horizon = DEFAULT_SPANS.horizon } = suggested ?? {};
  return { ...settings, suggested, adjusted: undefined, ...spansInSlots(stated, slotMs, { window, horizon }) };
}

export function forecastSettingsFor(settings: LinkSettings, slotMs: number): ForecastSettings {
  const { window, horizon, target, confidence } = settings;
  const slotSeconds = slotMs / 1000;
  const capacity = settings.capacity ? ratePerSlot(settings.capacity, slotSeconds) : null;
  const { maxDelay, transferRate } = settings;
  // With a delay target, a shallow buffer would turn what is late into loss.
  const assumedSlots = Math.max(1, (TUNING.classes.assumedDelays * (maxDelay ?? 0)) / slotMs);
  let buffer =
    settings.buffer?.amount ?? (capacity && (slotSeconds < SHORTEST_POLL_SECONDS ? assumedSlots * capacity : 0));
  if (settings.buffer?.unit === 'seconds') buffer = capacity && (capacity * settings.buffer.amount) / slotSeconds;
  return {
    ...{ slotSeconds, window, horizon, capacity, buffer, target, confidence },
    ...(maxDelay !== undefined && { maxDelaySeconds: maxDelay / 1000 }),
    ...(transferRate && { transferRate: ratePerSlot(transferRate, slotSeconds) / slotSeconds }),
  };
}

/** Names what {@link forecastSettingsFor} had to assume. */
export function settingsWarnings(
  { capacity, buffer, maxDelay, adjusted }: LinkSettings,
  slotSeconds: number,
): Warning[] {
  const deep = TUNING.classes.assumedDelays * (maxDelay ?? 0) > 1000 * slotSeconds;
  const message =
    slotSeconds < SHORTEST_POLL_SECONDS
      ? `No buffer is set, so it is taken as ${deep ? `${TUNING.classes.assumedDelays} times maxDelay` : 'one slot'} of traffic at capacity.`
      : 'No buffer is set, so none is counted on to carry traffic from one poll to the next.';
  return [...(capacity && !buffer ? [{ code: 'buffer-assumed', message }] : []), ...(adjusted ? [adjusted] : [])];
}
