import { quoted } from '../../units/input-error.js';
import type { PortFacts } from '../port-facts.js';
import { isTcp } from '../tcp-share.js';
import { counterFields } from './counter-fields.js';
import type { Datagram } from './datagrams.js';
import { DIRECTIONS, linkName, textOf, twinName } from './link-name.js';
import { isFromLinux, LINUX_LOOPBACK, portOfFlow, portOfPoll, statedPort, type StatedPort } from './port.js';
import type { Source } from './presets.js';
import { pick, type Row, UnreadableMessage } from './row.js';
import {
  discontinuityReadings,
  isQueueTraffic,
  optionalReading,
  queueReadings,
  type Reading,
} from './side-readings.js';
import { readCount, readTime } from './values.js';

/** Cumulative counters of one link, by field name. Times are in epoch milliseconds. */
export interface Poll {
  link: string;
  time: number;
  readings: Reading[];
  /** What comes without traffic may be dated otherwise, so it says nothing of the link's clock. */
  hasTraffic: boolean;
  port: PortFacts;
  stated: StatedPort;
  device: string;
  /** Whether this poll shows that the device runs Linux. */
  linux: boolean;
  /** The port's ifIndex, and its link's name should another port have the same. */
  twin?: { index: string; link: string };
}

/** Traffic of one link from `start` to `time`, as the exporter counted it. */
export interface Flow {
  link: string;
  exporter: string;
  start: number;
  time: number;
  bytes: number | undefined;
  packets: number | undefined;
  /** 0 where the message does not state it. */
  samplingRate: number;
  sflow: boolean;
  /** Undefined where the flow does not say. */
  tcp: boolean | undefined;
  /** It left by the interface that it came in on, and counts on both of that interface's links. */
  hairpin: boolean;
  datagram: Datagram | undefined;
  port: PortFacts;
}

/** sFlow's index for the device itself. Those above it mean a dropped packet, or several ports. */
const NO_PORT = 0x3fffffff;

function noCounts(row: Row, { setup }: Source): UnreadableMessage {
  const found = Object.keys(row).slice(0, 12).map(quoted).join(', ');
  return new UnreadableMessage(
    'no-counts',
    `no known counter among ${found}; name yours in the source's fields, or ${setup}`,
  );
}

/** goflow2 writes 0 for a time that it lacks. */
function timeIn(row: Row, names: string[] = [], sentAt: number, source: Source): number | undefined {
  const value = names.map((name) => pick(row, [name])).find((each) => each !== undefined && each !== 0);
  return value === undefined ? undefined : readTime(value, sentAt, source.timezone);
}

function timeOf(row: Row, sentAt: number, source: Source): number {
  const time = timeIn(row, source.fields.time, sentAt, source);
  if (time === undefined)
    throw new UnreadableMessage('time', `no ${source.fields.time?.join(' or ')}; ${source.setup}`);
  return time;
}

/** Telegraf's tag `index` is a row's number from SNMP, and a subinterface's from OpenConfig. */
function portIn(row: Row, { fields }: Source): { port?: string; index?: string } {
  const snmp = Object.keys(row).some((name) => /^if[A-Z]/.test(name));
  const parts = fields.subinterface?.filter((name) => name !== 'index' || !(snmp || isFromLinux(row)));
  const [name, part, index] = [fields.interface, parts, snmp ? ['ifIndex', 'index'] : []].map((names) =>
    textOf(pick(row, names)),
  );
  return { port: name === undefined || part === undefined ? name : `${name}.${part}`, index };
}

export function pollReader(source: Source): (row: Row, sentAt: number) => Poll[] {
  const { fields } = source;
  const counters = DIRECTIONS.map((direction) => counterFields(source, direction));
  return (row, sentAt) => {
    const has = (name: string): boolean => pick(row, [name]) !== undefined;
    const traffic = counters.map((names) => names.traffic.filter(has));
    const drops = counters.map((names) =>
      names.drops
        .flat()
        .filter(has)
        .flatMap((name) => optionalReading(name, row[name])),
    );
    const [queued, cleared] = [queueReadings(row, fields), discontinuityReadings(row, fields)];
    const { port, index } = portIn(row, source);
    const stated = statedPort(row, port);
    const ofPort =
      port !== undefined && (stated.speed !== undefined || stated.status !== undefined || cleared.length > 0);
    if (traffic.flat().length + queued.length === 0) {
      // These may come alone, but must not hide that the traffic beside them goes by an unknown name.
      const misnamed = Object.keys(row).some((name) => /octets|bytes/i.test(name));
      if (misnamed || (drops.flat().length === 0 && !ofPort)) throw noCounts(row, source);
    }
    const time = timeOf(row, sentAt, source);
    const device = textOf(pick(row, fields.device))?.slice(0, 256) ?? '';
    const linux = isFromLinux(row) || port === LINUX_LOOPBACK;
    const alone = traffic.flat().length === 0;
    return DIRECTIONS.flatMap((direction, way): Poll[] => {
      const readings = traffic[way].map((name): Reading => [name, readCount(name, row[name])]);
      readings.push(...drops[way], ...(direction === 'tx' ? queued : []));
      if (readings.length === 0 && !(alone && ofPort)) return [];
      readings.push(...cleared);
      const link = linkName(source, row, port, direction);
      const apart = port && index && { index, link: linkName(source, row, twinName(port, index), direction) };
      const twin = apart && apart.link !== link ? apart : undefined;
      const ofQueue = readings.some(([name]) => isQueueTraffic(name)) ? (fields.queueBytes ?? []) : [];
      const [hasTraffic, facts] = [
        traffic[way].length + ofQueue.length > 0,
        portOfPoll([...traffic[way], ...ofQueue], port),
      ];
      return [{ link, time, readings, hasTraffic, port: facts, stated, device, linux, twin }];
    });
  };
}

const NUMBERINGS = new Map<unknown, Datagram['numbering']>([
  ['SFLOW_5', 'sflow'],
  ['NETFLOW_V9', 'datagrams'],
  ['NETFLOW_V5', 'records'],
  ['IPFIX', 'records'],
]);

/** What goflow2 says of a flow's datagram. Where that is unreadable, the flow still counts. */
function datagramOf(row: Row, exporter: string, numbering: Datagram['numbering'] | undefined): Datagram | undefined {
  const sequence = row.sequence_num ?? row.SequenceNum;
  const domain = Number(row.observation_domain_id ?? row.ObservationDomainId ?? 0);
  if (!numbering || typeof sequence !== 'number') return undefined;
  try {
    const receivedAt = readTime(row.time_received_ns ?? row.TimeReceived, 0, 'UTC');
    return { stream: `${exporter} ${numbering} ${domain}`, sequence: sequence >>> 0, numbering, receivedAt };
  } catch {
    return undefined;
  }
}

export function flowReader(source: Source): (row: Row, sentAt: number) => Flow[] {
  const { fields } = source;
  return (row, sentAt) => {
    if (row.event_type === 'purge_init' || row.event_type === 'purge_close') return [];
    const [bytes, packets, samplingRate = 0] = (['bytes', 'packets', 'samplingRate'] as const).map((role) => {
      const value = pick(row, fields[role]);
      return value === undefined ? undefined : Number(readCount(role, value));
    });
    if (bytes === undefined && packets === undefined) throw noCounts(row, source);
    const time = timeOf(row, sentAt, source);
    const start = Math.min(timeIn(row, fields.start, sentAt, source) ?? time, time);
    const exporter = textOf(pick(row, fields.device))?.slice(0, 256) ?? '';
    const ports = DIRECTIONS.map((direction) => textOf(pick(row, fields[`${direction}Interface`])));
    const ways = DIRECTIONS.flatMap((direction, way) => {
      const port = ports[way];
      return port === undefined || port === '0' || Number(port) >= NO_PORT ? [] : [{ port, direction }];
    });
    if (ways.length === 0) {
      if (source.link.includes('{interface}')) {
        throw new UnreadableMessage(
          'link',
          'the flow names no interface; export them, or set a link without {interface}',
        );
      }
      ways.push({ port: '', direction: 'rx' });
    }
    const numbering = NUMBERINGS.get(row.type ?? row.Type);
    const [sflow, datagram] = [numbering === 'sflow', datagramOf(row, exporter, numbering)];
    const tcp = isTcp(textOf(pick(row, fields.protocol)));
    const hairpin = ways.length === 2 && ports[0] === ports[1];
    return ways.map(({ port, direction }) => {
      const [link, facts] = [linkName(source, row, port, direction), portOfFlow(sflow, direction)];
      return { link, exporter, start, time, bytes, packets, samplingRate, sflow, tcp, hairpin, datagram, port: facts };
    });
  };
}
