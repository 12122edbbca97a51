/** Joins what the user says of a link with what its source knows of the port. The user's word stands. */
import type { ForecastSettings } from '../forecast/assessment.js';
import { withoutIncident } from '../forecast/port/incident.js';
import { observeDrops } from '../forecast/port/observe-drops.js';
import { recoverOffered, type PortTraffic } from '../forecast/port/offered.js';
import { FULL_PACKET, meanPacketSize, type CapacitySpan, type Port, type PortCounters } from '../forecast/port/port.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { ratePerSlot, type Rate, type Size, type Unit } from '../units/quantity.js';
import { anyMeans, meaningOf } from '../units/warning-codes.js';
import type { Warning } from '../units/warning.js';
import type { History } from './link.js';
import { spansWithin } from './capacities.js';
import { forecastSettingsFor, type LinkSettings } from './settings.js';
import { portClasses, type PortClasses } from '../forecast/classes/port-classes.js';
import { mergeRules } from '../forecast/classes/rule.js';

/** A buffer that follows the size of packets moves only by more than this ratio, as a move resets the track record. */
const BUFFER_STEP = 1.25;

/** Whether a source's warning changes how its counts are judged. */
export function bearsOnVerdict({ code }: Warning): boolean {
  return ['partial-drops', 'smoothed'].includes(meaningOf(code));
}

/** Some slots of a link, which end before slot number `slot`. */
interface View {
  counts: Float64Array;
  counters: PortCounters;
  port: PortFacts | undefined;
  capacities: CapacitySpan[];
  slot: number;
  notices: Warning[];
  history: Pick<History, 'unit' | 'slotMs' | 'origin' | 'record' | 'sample'>;
}

function capacityOf(given: Pick<LinkSettings, 'capacity'>, unit: Unit, facts: PortFacts | undefined): Rate | undefined {
  return given.capacity ?? ((facts?.capacity?.unit ?? unit) === unit ? facts?.capacity : undefined);
}

/** The capacity that is now in force. */
export function capacityPerSlot(
  given: Pick<LinkSettings, 'capacity'>,
  { unit, slotMs, port }: Pick<History, 'unit' | 'slotMs' | 'port'>,
): number | null {
  const capacity = capacityOf(given, unit, port);
  return capacity ? ratePerSlot(capacity, slotMs / 1000) : null;
}

/** A recording with no dates is taken to have ended when it was sent. */
function sampleOf({ slot, history: { sample, origin, slotMs } }: View): Port['sample'] {
  if (!sample || sample.from > slot) return undefined;
  const { from, ...recording } = sample;
  return { ...recording, ageSlots: Math.max(0, slot - (sample.end === null ? from : (sample.end - origin) / slotMs)) };
}

export interface PortSettings {
  /** With the source's capacity and buffer where the user gives none. */
  settings: LinkSettings;
  forecastSettings: ForecastSettings;
  port: Port;
}

/** Most queues of Linux have a limit in packets, on a link whose capacity is in bytes. */
function sourceBuffer({ port, counts, counters, history }: View, overhead: number): Size | undefined {
  const buffer = port?.buffer;
  if (buffer?.unit === 'bytes' && history.unit === 'packets') return undefined;
  if (buffer?.unit !== 'packets' || history.unit === 'packets') return buffer;
  const amount = Math.round(buffer.amount * ((meanPacketSize(counts, counters) ?? FULL_PACKET) + overhead));
  const last = history.record?.asked.buffer ?? 0;
  return { amount: last < amount * BUFFER_STEP && amount < last * BUFFER_STEP ? last : amount, unit: 'bytes' };
}

export function portSettings(given: LinkSettings, view: View): PortSettings {
  const { port: facts, counters, notices } = view;
  const { unit, slotMs } = view.history;
  const capacity = capacityOf(given, unit, facts);
  // A source's framing counts against a line rate. With none, the counts stay as they are.
  const overhead = given.overhead ?? (capacity ? facts?.overhead : 0) ?? null;
  const settings = {
    ...given,
    capacity,
    buffer: given.buffer ?? sourceBuffer(view, overhead ?? 0),
    maxDelay: given.maxDelay ?? facts?.maxDelay,
    transferRate:
      given.transferRate ?? ((facts?.transferRate?.unit ?? unit) === unit ? facts?.transferRate : undefined),
  };
  const forecastSettings = forecastSettingsFor(settings, slotMs);
  const port = {
    unit,
    counters,
    counted: given.counted ?? null,
    sourceCounted: facts?.counted ?? null,
    overhead,
    capacities: spansWithin(view.capacities, view.slot - view.counts.length, view.slot, forecastSettings.capacity),
    sourceCapacity: capacityPerSlot({}, { unit, slotMs, port: facts }) ?? undefined,
    down: facts?.operStatus === 'down',
    sample: sampleOf(view),
    classes: mergeRules(given.classes, facts?.classes),
    traffic: given.traffic ?? facts?.traffic,
    aqm: facts?.aqm,
    tcpShare: facts?.tcpShare,
    bufferStated: settings.buffer !== undefined,
    assumeSmooth: given.assumeSmooth ?? false,
    smoothed: anyMeans(notices, 'smoothed'),
    partialDrops: anyMeans(notices, 'partial-drops'),
    ...(facts?.sampling && { sampling: { oneIn: facts.sampling, size: facts.sampledSize ?? null } }),
  };
  return { settings, forecastSettings, port };
}

function usualOf(traffic: PortTraffic, settings: ForecastSettings): Float64Array {
  return withoutIncident(traffic.offered, observeDrops(traffic, settings).incident);
}

/** The offered traffic that a forecast expects again: a past incident is a gap in it. */
export function usualOffered(given: LinkSettings, view: View): Float64Array {
  const { forecastSettings, port } = portSettings(given, view);
  return usualOf(recoverOffered(view.counts, port, forecastSettings), forecastSettings);
}

/** Null for a link that is one queue with no delay target. */
export function classesOf(given: LinkSettings, view: View): { port: PortClasses; settings: ForecastSettings } | null {
  const { forecastSettings: settings, port: source } = portSettings(given, view);
  const traffic = recoverOffered(view.counts, source, settings);
  const port = portClasses(traffic, usualOf(traffic, settings), settings);
  return port && { port, settings };
}

/** The view's traffic as it was offered to the port, which is what its statistics and forecast describe. */
export function offeredTraffic(given: LinkSettings, view: View): PortTraffic {
  const { forecastSettings, port } = portSettings(given, view);
  return recoverOffered(view.counts, port, forecastSettings);
}
