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

/** Where both know a link, the first is read: its discards are the queue's. */
export const EXPORTERS: Exporter[] = [
  {
    nameLabels: ['ifName', 'ifDescr', 'ifIndex'],
    counters: { rx: snmpCounters('In'), tx: snmpCounters('Out') },
    facts: {
      ifHighSpeed: (ifHighSpeed) => ({ ifHighSpeed }),
      ifSpeed: (ifSpeed) => ({ ifSpeed }),
      ifType: (ifType) => ({ ifType }),
      ifType_info: (_, { ifType }) => ({ ifType }),
    },
  },
  {
    nameLabels: ['device'],
    counters: { rx: nodeCounters('receive'), tx: nodeCounters('transmit') },
    // As Telegraf has a Linux interface: by its counter's name, with the speed in Mbit/s.
    facts: { node_network_speed_bytes: (bytes) => ({ bytes_sent: 0, speed: bytes / 125_000 }) },
  },
];

export function counterMetrics({ counters }: Exporter): string[] {
  return Object.values(counters).flatMap(({ bytes, packets, drops }) => [bytes, ...packets, drops]);
}

export function byteMetrics({ counters }: Exporter): string[] {
  return [counters.rx.bytes, counters.tx.bytes];
}

export function portName({ nameLabels }: Exporter, labels: Labels): string | undefined {
  return nameLabels.map((label) => labels[label]).find(Boolean);
}
