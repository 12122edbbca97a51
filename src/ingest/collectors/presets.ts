import type { Rate } from '../../units/quantity.js';

export const PRESET_NAMES = ['telegraf', 'gnmic', 'pmacct', 'goflow2'] as const;

/** For each role, the names to look for in a message, best first. A counter's `a+b+c` is the sum of those present. */
export type Fields = Partial<Record<(typeof ROLES)[keyof typeof ROLES][number], string[]>>;

export const ROLES = {
  counters: [
    'time',
    'device',
    'interface',
    'subinterface',
    'rxBytes',
    'txBytes',
    'rxPackets',
    'txPackets',
    'rxDrops',
    'txDrops',
    'discontinuity',
    'queue',
    'queueBytes',
    'queuePackets',
    'queueDrops',
    'queueMarks',
    'backlog',
    'peakBacklog',
  ],
  flows: ['time', 'start', 'device', 'rxInterface', 'txInterface', 'bytes', 'packets', 'samplingRate', 'protocol'],
} as const;

interface Preset {
  kind: keyof typeof ROLES;
  /** In milliseconds. */
  lateness: number;
  /** How to make the collector write what is read here. */
  setup: string;
  fields: Fields;
}

/** One topic, and how to read it. Durations are in milliseconds. */
export interface Source extends Preset {
  topic: string;
  preset: (typeof PRESET_NAMES)[number];
  slot: number;
  /** A template, in which `{name}` is a role or a field of the message. */
  link: string;
  /** Replaces what the template gives. */
  names: Record<string, string>;
  timezone?: string;
  /** For flows that state none. */
  samplingRate?: number;
  /** Whether the exporter has already multiplied its counts by the sampling rate. */
  scaled?: boolean;
  /** Given only for counters that are declared 32-bit. */
  lineRate?: Rate;
}

/** The names of Linux, IF-MIB with 64 and 32 bits, and OpenConfig as Telegraf's gnmi and Cisco plugins spell it. */
function telegrafPackets(linux: string, way: 'In' | 'Out'): string[] {
  const mib = (prefix: string): string =>
    ['Ucast', 'Multicast', 'Broadcast'].map((cast) => `${prefix}${way}${cast}Pkts`).join('+');
  return [linux, mib('ifHC'), mib('if'), ...['_', '-'].flatMap((joint) => openConfigPackets(way.toLowerCase(), joint))];
}

/** OpenConfig says `pkts`, and Nokia `packets`. */
function openConfigPackets(way: string, joint: string): string[] {
  const parts = (unit: string): string =>
    ['unicast', 'multicast', 'broadcast'].map((cast) => [way, cast, unit].join(joint)).join('+');
  return [`${way}${joint}pkts`, `${way}${joint}packets`, parts('pkts'), parts('packets')];
}

export const PRESETS: Record<Source['preset'], Preset> = {
  telegraf: {
    kind: 'counters',
    lateness: 30_000,
    setup: 'set data_format = "influx" or "json" in outputs.kafka',
    fields: {
      time: ['timestamp'],
      device: ['agent_host', 'source', 'host'],
      interface: ['ifName', 'interface', 'ifDescr', 'interface_id', 'interface-id', 'name', 'ifIndex'],
      subinterface: ['index'],
      rxBytes: ['bytes_recv', 'ifHCInOctets', 'ifInOctets', 'in_octets', 'in-octets'],
      txBytes: ['bytes_sent', 'ifHCOutOctets', 'ifOutOctets', 'out_octets', 'out-octets'],
      rxPackets: telegrafPackets('packets_recv', 'In'),
      txPackets: telegrafPackets('packets_sent', 'Out'),
      rxDrops: ['drop_in', 'ifInDiscards', 'in_discards', 'in-discards'],
      txDrops: ['drop_out', 'ifOutDiscards', 'out_discards', 'out-discards'],
      discontinuity: ['ifCounterDiscontinuityTime', 'last_clear', 'last-clear', 'discontinuity-time'],
      queue: ['name'],
      queueBytes: ['transmit_octets', 'transmit-octets'],
      queuePackets: ['transmit_pkts', 'transmit-pkts'],
      queueDrops: ['dropped_pkts', 'dropped-pkts'],
      queueMarks: ['ecn_marked_pkts', 'ecn-marked-pkts'],
      peakBacklog: ['max_queue_len', 'max-queue-len'],
    },
  },
  gnmic: {
    kind: 'counters',
    lateness: 30_000,
    setup: 'set format: event in the Kafka output',
    fields: {
      time: ['timestamp'],
      device: ['gateway-target', 'source'],
      interface: [
        'interface_name',
        'port_port-id',
        'lag_lag-name',
        'interface_interface-name',
        'interface_interface-id',
      ],
      subinterface: ['subinterface_index'],
      rxBytes: ['in-octets'],
      txBytes: ['out-octets'],
      rxPackets: openConfigPackets('in', '-'),
      txPackets: openConfigPackets('out', '-'),
      rxDrops: ['in-discards', 'in-discarded-packets'],
      txDrops: ['out-discards', 'out-discarded-packets'],
      discontinuity: ['last-clear'],
      queue: ['queue_name'],
      queueBytes: ['transmit-octets'],
      queuePackets: ['transmit-pkts'],
      queueDrops: ['dropped-pkts'],
      queueMarks: ['ecn-marked-pkts'],
      peakBacklog: ['max-queue-len'],
    },
  },
  pmacct: {
    kind: 'flows',
    // A bin's rows can come in two flushes, a minute apart.
    lateness: 75_000,
    setup: 'set kafka_output: json and kafka_history, and aggregate by peer_src_ip, in_iface, out_iface, sampling_rate',
    fields: {
      time: ['stamp_inserted'],
      device: ['peer_ip_src'],
      rxInterface: ['iface_in'],
      txInterface: ['iface_out'],
      bytes: ['bytes'],
      packets: ['packets'],
      samplingRate: ['sampling_rate'],
      protocol: ['ip_proto'],
    },
  },
  goflow2: {
    kind: 'flows',
    // A flow is exported up to an active timeout after it began, commonly a minute.
    lateness: 75_000,
    setup: 'run goflow2 with -format=json, since -format=bin sends protobuf',
    fields: {
      // The names in capitals are those of goflow2 1.x.
      time: ['time_flow_end_ns', 'time_received_ns', 'TimeFlowEndMs', 'TimeFlowEnd', 'TimeReceived'],
      start: ['time_flow_start_ns', 'TimeFlowStartMs', 'TimeFlowStart'],
      device: ['sampler_address', 'SamplerAddress'],
      rxInterface: ['in_if', 'InIf'],
      txInterface: ['out_if', 'OutIf'],
      bytes: ['bytes', 'Bytes'],
      packets: ['packets', 'Packets'],
      samplingRate: ['sampling_rate', 'SamplingRate'],
      protocol: ['proto', 'Proto'],
    },
  },
};
