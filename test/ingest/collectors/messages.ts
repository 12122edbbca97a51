import { configSchema } from '../../../src/config/schema.js';

/** 1 January 2026, 00:00 UTC. */
export const T0 = 1_767_225_600_000;

export function sourceOf(preset, settings = {}) {
  const sources = [{ topic: 'in', preset, slot: '1s', ...settings }];
  return configSchema.parse({ bridge: { sources } }).bridge.sources[0];
}

const nanoseconds = (seconds) => BigInt(T0 + Math.round(seconds * 1000)) * 1_000_000n;

/** Each message is dated `seconds` after {@link T0}. */
export function telegrafLine(seconds, bytes, port = 'eth0', more = '') {
  return `net,host=edge,interface=${port} bytes_recv=${bytes}i${more} ${nanoseconds(seconds)}`;
}

export function telegrafJson(seconds, octets, port = 'xe0') {
  const tags = `{"agent_host":"edge","host":"poller","ifName":"${port}"}`;
  return `{"fields":{"ifHCInOctets":${octets}},"name":"interface","tags":${tags},"timestamp":${T0 / 1000 + seconds}}`;
}

export function gnmicEvent(seconds, counter, value, port = 'Ethernet1') {
  const values = `{"/interfaces/interface/state/counters/${counter}":"${value}"}`;
  const tags = `{"interface_name":"${port}","source":"edge"}`;
  return `[{"name":"ports","timestamp":${nanoseconds(seconds)},"tags":${tags},"values":${values}}]`;
}

export function pmacctRow(seconds, fields = {}) {
  const stamp_inserted = String(T0 / 1000 + seconds);
  const row = { event_type: 'purge', peer_ip_src: 'edge', iface_in: 1, sampling_rate: 10, packets: 1, bytes: 100 };
  return JSON.stringify({ ...row, stamp_inserted, ...fields });
}

/** A flow that ends at `seconds`, and is received `delay` later. */
export function goflowFlow(seconds, { lasts = 0, delay = 0, ...fields } = {}) {
  const flow = {
    type: 'IPFIX',
    sampler_address: 'edge',
    in_if: 1,
    sampling_rate: 1,
    packets: 1,
    bytes: 100,
    ...fields,
  };
  const [start, end] = [nanoseconds(seconds - lasts), nanoseconds(seconds)];
  const times = `"time_received_ns":${nanoseconds(seconds + delay)},"time_flow_start_ns":${start},"time_flow_end_ns":${end}`;
  return `{${times},${JSON.stringify(flow).slice(1)}`;
}

/** The readings of a counter that begins at `first` and rises by each of `counts`. */
export function rising(counts, first = 1000n) {
  let total = first;
  return [first, ...counts.map((count) => (total += BigInt(count)))];
}

/** A link's slots from the first to the last, null where missing. A slot that was sent with two values fails. */
export function slotsOf(records, link, unit = 'bytes') {
  const own = records.filter((record) => record.link === link);
  const first = Math.min(...own.map(({ start }) => start));
  const slots = [];
  for (const { start, slotMs, [unit]: counts } of own) {
    Array.from(counts).forEach((count, at) => {
      const slot = (start - first) / slotMs + at;
      const value = count === null || Number.isNaN(count) ? null : Number(count.toFixed(6));
      if (slot in slots && slots[slot] !== value) throw new Error(`slot ${slot} was ${slots[slot]}, then ${value}`);
      slots[slot] = value;
    });
  }
  return Array.from(slots, (value) => value ?? null);
}

/** A link's last warning of each code. */
export function warningsOf(records, link) {
  const warnings = records.flatMap((record) => (record.link === link && record.warnings) || []);
  return Object.fromEntries(warnings.map(({ code, message }) => [code, message]));
}
