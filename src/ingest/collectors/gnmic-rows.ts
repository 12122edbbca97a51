import { metricRow, type Row } from './row.js';

type Entries = [string, unknown][];

/** EOS's own paths have the interface in them, as in `/Smash/counters/…/counter/Ethernet3/1/statistics/inOctets`. */
const EOS_PATH = /\/counter\/(.{1,100})\/statistics\/(in|out)(\w+)$/;
const EOS_COUNTERS = new Map([
  ['Octets', 'octets'],
  ['TotalPkts', 'pkts'],
  ['UcastPkts', 'unicast-pkts'],
  ['MulticastPkts', 'multicast-pkts'],
  ['BroadcastPkts', 'broadcast-pkts'],
  ['Discards', 'discards'],
]);
/** SONiC's targets are its databases. */
const DATABASE = /_DB$|^OC[-_]YANG$|^OTHERS$/;

/** Through CloudVision or another gateway, `source` is the gateway and `target` the device. Elsewhere they are one. */
function withDevice(tags: Entries): Entries {
  const { source, target } = Object.fromEntries(tags);
  const behind = typeof target === 'string' && !String(source).includes(target) && !DATABASE.test(target);
  return behind ? [...tags, ['gateway-target', target]] : tags;
}

/** The rows of one event: one for each interface that it speaks of. */
export function gnmicRows(tags: Entries, values: Entries, timestamp: unknown): Row[] {
  const all = withDevice(tags);
  const native = new Map<string, Entries>();
  for (const [path, value] of values) {
    const [, port = '', way, name = ''] = EOS_PATH.exec(path) ?? [];
    const counter = EOS_COUNTERS.get(name);
    if (!counter) continue;
    const counters = native.get(port) ?? [];
    native.set(port, counters);
    counters.push([`${way}-${counter}`, value], [path, value]);
  }
  if (native.size === 0) return [metricRow(all, values, timestamp)];
  return [...native].map(([port, counters]) => metricRow([['interface_name', port], ...all], counters, timestamp));
}
