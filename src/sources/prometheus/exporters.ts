/** What each exporter calls an interface's counters. */
import type { Direction } from '../../ingest/collectors/link-name.js';
import type { Row } from '../../ingest/collectors/row.js';
import type { Labels } from './client.js';

export interface CounterNames {
  bytes: string;
  /** These add up. All but the first may be absent. */
  packets: string[];
  drops: string;
}

export interface Exporter {
  /** The first of these that a series has names its interface. */
  nameLabels: string[];
  counters: Record<Direction, CounterNames>;
  /** For each metric that describes the port, what a sample says, in the fields of a collector's poll. */
  facts: Partial<Record<string, (value: number, labels: Labels) => Row>>;
  /** Those of them that give its speed. */
  speeds: string[];
  /** It changes when the counters are cleared. */
  discontinuity?: string;
}

const snmpCounters = (way: string): CounterNames => ({
  bytes: `ifHC${way}Octets`,
  packets: ['Ucast', 'Multicast', 'Broadcast'].map((kind) => `ifHC${way}${kind}Pkts`),
  drops: `if${way}Discards`,
});

const nodeCounters = (way: string): CounterNames => ({
  bytes: `node_network_${way}_bytes_total`,
  packets: [`node_network_${way}_packets_total`],
  drops: `node_network_${way}_drop_total`,
});

/** Where both know a link, the first is read. */
export const EXPORTERS: Exporter[] = [
  {
    nameLabels: ['ifName', 'ifDescr', 'ifIndex'],
    counters: { rx: snmpCounters('In'), tx: snmpCounters('Out') },
    facts: {
      ifHighSpeed: (ifHighSpeed) => ({ ifHighSpeed }),
      ifSpeed: (ifSpeed) => ({ ifSpeed }),
      ifType: (ifType) => ({ ifType }),
      // It is read for its label, as from any other series.
      ifAlias: () => ({}),
      ifType_info: (_, { ifType }) => ({ ifType }),
      // A number, or else one series for each status, of which one is 1.
      ifOperStatus: (value, { ifOperStatus = String(value) }) => (value === 0 ? {} : { ifOperStatus }),
    },
    speeds: ['ifHighSpeed', 'ifSpeed'],
    discontinuity: 'ifCounterDiscontinuityTime',
  },
  {
    nameLabels: ['device'],
    counters: { rx: nodeCounters('receive'), tx: nodeCounters('transmit') },
    // As Telegraf has a Linux interface: by its counter's name, with the speed in Mbit/s.
    facts: {
      node_network_speed_bytes: (bytes) => ({ bytes_sent: 0, speed: bytes / 125_000 }),
      node_network_info: (_, { operstate }) => ({ operstate }),
      node_network_up: (up) => ({ up }),
    },
    speeds: ['node_network_speed_bytes'],
  },
];

export const [SNMP] = EXPORTERS;

export function allMetrics({ counters, facts, discontinuity }: Exporter): string[] {
  const counted = Object.values(counters).flatMap(({ bytes, packets, drops }) => [bytes, ...packets, drops]);
  return counted.concat(Object.keys(facts), discontinuity ?? []);
}

export function byteMetrics({ counters }: Exporter): string[] {
  return [counters.rx.bytes, counters.tx.bytes];
}

export function portName({ nameLabels }: Exporter, labels: Labels): string | undefined {
  return nameLabels.map((label) => labels[label]).find(Boolean);
}
