import type { Warning } from '../units/warning.js';
import { FRAMING, type PortFacts } from './port-facts.js';

/** IF-MIB and OpenConfig count whole frames, with their check sequence (RFC 3635, section 3.2.5). */
const MIB = /if(hc)?(in|out)(octets|[a-z]{1,5}castpkts)|(?<![a-z])(in|out|transmit)[-_](octets|(unicast[-_])?pkts)/i;
/** As sysfs, Telegraf, node_exporter and sar name the kernel's counters. */
const LINUX =
  /(?<![a-z])([rt]x_(bytes|packets)|(bytes|packets)_(sent|recv)|network_(transmit|receive)_(bytes|packets)|[rt]x(kB|pck)\/s)/i;
const LINUX_DROPS = /(?<![a-z])([rt]x_dropped|drop_?(in|out)|(transmit|receive)_drop|[rt]xdrop)(?![a-z])/i;

/** What the name of a counter of traffic says of its port, if it is a well-known one. */
export function portOfCounter(name: string): PortFacts | undefined {
  const overhead = MIB.test(name) ? FRAMING.snmpOctets : LINUX.test(name) ? FRAMING.ethernetFrames : undefined;
  return overhead === undefined ? undefined : { counted: 'sent', overhead };
}

const PARTIAL_CAUSES = {
  inbound:
    "Inbound discards miss what the sender's queue drops. Read the outbound discards of the port at the far end.",
  linux:
    "Linux's interface counters, which its SNMP agent gives too, miss what the queueing discipline drops. Read those " +
    "with --interface, node_exporter's --collector.qdisc or tc -s.",
};

/** The warning for a counter of discards that can stay at 0 while the link's queue overflows. */
export function partialDropsWarning(name: string, inbound: boolean, linux = false): Warning | undefined {
  if (!inbound && !linux && !LINUX_DROPS.test(name)) return undefined;
  const cause = PARTIAL_CAUSES[inbound ? 'inbound' : 'linux'];
  return { code: 'partial-drops', message: `${cause} These drops can show loss, but cannot rule it out.` };
}

/** RFC 2863 and OpenConfig count in these the packets that were to be sent, "including those that were discarded". */
const WITH_DISCARDS = /if(hc)?outucastpkts|out[-_]unicast[-_]pkts/i;

/** The packets that left a port, from those that the counter `name` leads. Linux counts only those to begin with. */
export function sentPackets(name: string, packets: Float64Array, drops: Float64Array | undefined): Float64Array {
  if (!drops || !WITH_DISCARDS.test(name)) return packets;
  // More discards than packets show a device that does not keep to the standard.
  return packets.map((count, slot) => (drops[slot] < count ? count - drops[slot] : count));
}
