import { WARM_UP_SLOTS } from '../forecast/assessment.js';
import type { ClassRule } from '../forecast/classes/rule.js';
import { COUNTED, TRAFFIC_KINDS, type Counted, type TrafficKind } from '../forecast/port/port.js';
import { InputError, messageOf, quoted } from '../units/input-error.js';
import {
  parseDelay,
  parseOverhead,
  parseRate,
  parseSize,
  rateText,
  sizeText,
  type Rate,
  type Size,
  type Unit,
} from '../units/quantity.js';
import { formatClassRules, readClassRules } from './class-rules.js';

/** What a source knows of its port. Each stands in for the link key of the same name, where the user sets none. */
export interface PortFacts {
  capacity?: Rate;
  buffer?: Size;
  /** The bytes that a packet takes of the capacity beyond those counted. */
  overhead?: number;
  counted?: Counted;
  /** As ifOperStatus, during the record's slots. Absent, the port is up. */
  operStatus?: 'up' | 'down';
  /** Which of `packets` and `bytes` to read, where a record has both. */
  unit?: Unit;
  /** In slots. Only the record that begins a link's history sets these. */
  window?: number;
  horizon?: number;
  /** The counts are scaled up from a random 1 packet in this many. */
  sampling?: number;
  /** The size of the packet that the average sampled byte is in: the sizes' mean square over their mean. */
  sampledSize?: number;
  /** In milliseconds. */
  maxDelay?: number;
  classes?: ClassRule[];
  traffic?: TrafficKind;
  transferRate?: Rate;
  /** The queue drops or marks before it is full, as CoDel, PIE and RED do. */
  aqm?: boolean;
  /** Of the link's bytes lately, to two decimals. */
  tcpShare?: number;
  /** What the port is for, as its ifAlias says. */
  description?: string;
}

/** The bytes that a packet takes of an Ethernet port's line rate, beyond those that each kind of source counts. */
export const FRAMING = {
  /** Preamble and gap between frames. */
  snmpOctets: 20,
  /** Those, and the frame check sequence: Linux counters and Ethernet captures. */
  ethernetFrames: 24,
  /** Those, and the Ethernet header. */
  ipBytes: 38,
  /** A shaper's rate is in the bytes that it counts. */
  shaper: 0,
};

/** As a record writes them: with units, like the link keys. */
export type PortText = Partial<Record<keyof PortFacts, string | object[]>>;

export function formatPortFacts(facts: PortFacts): PortText {
  const { capacity, buffer, overhead, counted, operStatus, unit, window, horizon, sampling, sampledSize } = facts;
  const { maxDelay, classes, traffic, transferRate, aqm, tcpShare } = facts;
  return {
    capacity: capacity && rateText(capacity),
    buffer: buffer && sizeText(buffer),
    overhead: overhead === undefined ? undefined : `${overhead}B`,
    counted,
    operStatus,
    unit,
    window: window?.toString(),
    horizon: horizon?.toString(),
    sampling: sampling?.toString(),
    sampledSize: sampledSize === undefined ? undefined : `${sampledSize}B`,
    maxDelay: maxDelay === undefined ? undefined : `${maxDelay}ms`,
    classes: classes && formatClassRules(classes),
    traffic,
    transferRate: transferRate && rateText(transferRate),
    aqm: aqm?.toString(),
    tcpShare: tcpShare?.toString(),
    description: facts.description,
  };
}

function either<Word extends string>(words: readonly [Word, Word]): (text: string) => Word {
  return (text) => {
    const word = words.find((each) => each === text);
    if (!word) throw new InputError(`${quoted(text)} is neither ${words.join(' nor ')}`);
    return word;
  };
}

export const parseCounted = either(COUNTED);
export const parseTraffic = either(TRAFFIC_KINDS);
const parseTruth = either(['true', 'false']);
const parseOperStatus = either(['up', 'down']);
const parseUnit = either(['packets', 'bytes']);

/** These bound the memory and the processor time that a sender can ask for. */
export const SUGGESTED_SLOTS = { leastHorizon: 24, most: 16_384 };

function slotsFrom(least: number): (text: string) => number {
  const { most } = SUGGESTED_SLOTS;
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InputError(`${quoted(text)} is not a number of slots from ${least} to ${most}`);
  };
}

function parseSampling(text: string): number {
  if (/^\d{1,10}(\.\d+)?$/.test(text) && Number(text) >= 1) return Number(text);
  throw new InputError(`${quoted(text)} is not the N of sampling 1 packet in N`);
}

function parseShare(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InputError(`${quoted(text)} is not a share from 0 to 1`);
}

function parsePacketSize(text: string): number {
  const { amount, unit } = parseSize(text);
  if (unit === 'bytes') return amount;
  throw new InputError(`${quoted(text)} is not a size in bytes`);
}

/** One line of up to 100 characters. */
export function asDescription(text: string | undefined): string | undefined {
  return (
    text
      ?.slice(0, 100)
      .replace(/[\p{Cc}\p{Cs}]/gu, ' ')
      .trim() || undefined
  );
}

/** A fact that cannot be read goes to `onFault` and is left out: it must not cost a record its counts. */
export function readPortFacts(value: unknown, onFault: (message: string) => void): PortFacts | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
  const read = <Fact>(key: keyof PortFacts, parse: (text: string, whole: unknown) => Fact): Fact | undefined => {
    const text = (value as Record<string, unknown>)[key] ?? undefined;
    if (text === undefined) return undefined;
    try {
      return parse(typeof text === 'string' ? text.slice(0, 100) : quoted(text), text);
    } catch (error) {
      onFault(`port.${key}: ${messageOf(error)}`);
      return undefined;
    }
  };
  return {
    capacity: read('capacity', parseRate),
    buffer: read('buffer', parseSize),
    overhead: read('overhead', parseOverhead),
    counted: read('counted', parseCounted),
    operStatus: read('operStatus', parseOperStatus),
    unit: read('unit', parseUnit),
    window: read('window', slotsFrom(WARM_UP_SLOTS)),
    horizon: read('horizon', slotsFrom(SUGGESTED_SLOTS.leastHorizon)),
    sampling: read('sampling', parseSampling),
    sampledSize: read('sampledSize', parsePacketSize),
    maxDelay: read('maxDelay', parseDelay),
    classes: read('classes', (_, list) => readClassRules(list)),
    traffic: read('traffic', parseTraffic),
    transferRate: read('transferRate', parseRate),
    aqm: read('aqm', (text) => parseTruth(text) === 'true'),
    tcpShare: read('tcpShare', parseShare),
    description: read('description', asDescription),
  };
}
