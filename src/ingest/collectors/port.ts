import type { Rate } from '../../units/quantity.js';
import { portOfCounter } from '../counter-names.js';
import { FRAMING, type PortFacts } from '../port-facts.js';
import { textOf, type Direction } from './link-name.js';
import { pick, type Row } from './row.js';

/** What ifSpeed reads on any faster port (RFC 2863). Linux's "unknown" is the same number, taken as unsigned. */
const SATURATED = 2 ** 32 - 1;
const LOOPBACK = /^lo\d*$/;
/** Loopbacks, tunnels, bridges, VLANs, subinterfaces and the ports of containers and guests. */
const VIRTUAL =
  /^(lo|veth|tun|tap|br|virbr|vmbr|docker|cni|cali|lxc|flannel|vnet|vif|vxlan|wg|ppp|gre|ifb|dummy|ovs|vl|irb|bvi|bdi|null|tu\d|vi\d|virtual|dialer)|\.\d+$/i;
/** ethernetCsmacd and ieee8023adLag, by IANA's numbers and names. */
const ETHERNET_TYPE = /^(6|161)$|ethernetCsmacd|ieee8023adLag/;
/** What Linux states for veth and tun, and several hypervisors for their cards, under any name. In bit/s. */
const NOMINAL = 1e10;
/** The names that systemd gives to an onboard port, and to one port of a card with several. */
const HARDWARE = /^en(o\d|[ps][\ds]+f\d)/;

function bitsPerSecond(row: Row, name: string, factor: number): number | undefined {
  const speed = Number(textOf(pick(row, [name])));
  return speed > 0 && speed < SATURATED ? speed * factor : undefined;
}

/** The speed that a poll states, unless it may be a virtual device's, which limits nothing. */
function capacityOf(row: Row, port: string): Rate | undefined {
  const type = textOf(pick(row, ['ifType']));
  if (VIRTUAL.test(port) || (type !== undefined && !ETHERNET_TYPE.test(type))) return undefined;
  // ifHighSpeed is rounded to whole Mbit/s, and some agents let ifSpeed wrap.
  const [high, low] = [bitsPerSecond(row, 'ifHighSpeed', 1e6), bitsPerSecond(row, 'ifSpeed', 1)];
  const polled = high === undefined || (low !== undefined && Math.abs(high - low) < 1e6) ? low : high;
  const linux = pick(row, ['bytes_recv', 'bytes_sent']) !== undefined;
  const speed = polled ?? (linux ? bitsPerSecond(row, 'speed', 1e6) : undefined);
  const nominal = speed === NOMINAL && (linux || /^(eth\d+$|en[ops]\d)/.test(port)) && !HARDWARE.test(port);
  return speed === undefined || nominal ? undefined : { amount: speed / 8, per: 'second', unit: 'bytes' };
}

/** What a poll says of its port. `counters` are the names of its counters of traffic. */
export function portOfPoll(row: Row, counters: string[], port = ''): PortFacts {
  const overhead = LOOPBACK.test(port) ? 0 : counters.map(portOfCounter).find(Boolean)?.overhead;
  return { counted: 'sent', overhead, capacity: capacityOf(row, port) };
}

/**
 * NetFlow and IPFIX count IP bytes, and sFlow whole frames with their check sequence. Exporters mostly meter at
 * ingress, which is before the outbound queue, so only inbound flows are known to be sent traffic.
 */
export function portOfFlow(sflow: boolean, direction: Direction): PortFacts {
  const overhead = sflow ? FRAMING.snmpOctets : FRAMING.ipBytes;
  return { overhead, counted: direction === 'rx' ? 'sent' : undefined };
}

/** The newest of each fact, since one port's fields may come in separate messages. */
export function mergePort(known: PortFacts | undefined, { counted, overhead, capacity }: PortFacts): PortFacts {
  return {
    counted: counted ?? known?.counted,
    overhead: overhead ?? known?.overhead,
    capacity: capacity ?? known?.capacity,
  };
}
