/** What a poll or a flow says of its port. */
import { portOfCounter } from '../counter-names.js';
import { asDescription, FRAMING, type PortFacts } from '../port-facts.js';
import type { PortReading } from '../port-states.js';
import { textOf, type Direction } from './link-name.js';
import { pick, type Row } from './row.js';

/** A port as a poll states it, before anything is made of that. */
export interface StatedPort {
  name: string;
  type?: string;
  /** In bit/s; 0 where the poll says that there is none. */
  speed?: number;
  status?: PortReading['status'];
  description?: string;
}

/** What ifSpeed reads on any faster port (RFC 2863). Linux's "unknown" is the same number, taken as unsigned. */
const SATURATED = 2 ** 32 - 1;
const LOOPBACK = /^lo\d*$/;
/** Linux's name for its loopback, and no other system's. An agent that lists it runs on Linux. */
export const LINUX_LOOPBACK = 'lo';

/** Loopbacks, tunnels, bridges, VLANs and guests' ports, as they are numbered: `lo`, `tun0`, `Vlan 10`, `gre-1/0/0`. */
const NUMBERED =
  /^(lo|loopback|tun|tunl|tunnel(-[a-z]{2})?|tu|tap|br|bridge|virbr|vmbr|docker|cni|vnet|vif|vxlan|wg|ppp|pppoe|gre|gretap|ifb|dummy|vl|vlan|vlanif|irb|bvi|bdi|null|vi|dialer|(virtual|vlan)-[a-z]+)([ _-]?\d|$)/i;
/** Those that Linux's tools name after a hash or a purpose. */
const GENERATED = /^(veth|(tap|cali|lxc)[\da-f]{8}|(br|wg|ovs|cni|pppoe|vxlan|docker)[-_]|(lxc|ovs)br|flannel|lxc_)/;
const SUBINTERFACE = /\.\d+$/;
/** Ethernet under its present and its obsolete types, and ieee8023adLag, by IANA's numbers and names. */
const ETHERNET_TYPE = /^(6|7|62|69|117|161)$|Csmacd|fastEther|gigabitEthernet|ieee8023adLag/;
/** What Linux states for veth and tun, and several hypervisors for their cards, under any name. In bit/s. */
const NOMINAL = 1e10;
/** The names that systemd gives to an onboard port, and to one port of a card with several. */
const HARDWARE = /^en(o\d|[ps][\ds]+f\d)/;

const STATUS_FIELDS = ['ifOperStatus', 'oper-status', 'oper_status', 'oper-state', 'operstate'];
/** By RFC 2863's numbers, and by its names as each system spells them. */
const NOT_PASSING = /^[23567]$|down|testing|dormant|not.?present/i;
const ETHERNET_SPEEDS = ['negotiated-port-speed', 'negotiated_port_speed', 'port-speed', 'port_speed'];

/** The speed in a field that counts in `factor` bit/s. */
function speedIn(row: Row, names: string[], factor: number): number | undefined {
  const speed = Number(textOf(pick(row, names)));
  if (Number.isNaN(speed)) return undefined;
  return speed > 0 && speed < SATURATED ? speed * factor : 0;
}

function mibSpeed(row: Row): number | undefined {
  const high = speedIn(row, ['ifHighSpeed'], 1e6);
  const low = Number(pick(row, ['ifSpeed'])) === SATURATED ? undefined : speedIn(row, ['ifSpeed'], 1);
  // ifHighSpeed is rounded to whole Mbit/s, and some agents let ifSpeed wrap.
  return low !== undefined && (!high || Math.abs(high - low) < 1e6) ? low : high;
}

/** OpenConfig writes `SPEED_100GB`, and Nokia `100G`. A bundle's speed is in Mbit/s. */
function streamedSpeed(row: Row): number | undefined {
  const named = ETHERNET_SPEEDS.map((name) => /(?:SPEED_|^)(\d{1,4})([MG])B?$/.exec(textOf(pick(row, [name])) ?? ''));
  const [, amount, prefix] = named.find(Boolean) ?? [];
  return amount ? Number(amount) * (prefix === 'G' ? 1e9 : 1e6) : speedIn(row, ['lag-speed', 'lag_speed'], 1e6);
}

export function statusOf(text: string): 'up' | 'down' {
  return NOT_PASSING.test(text) ? 'down' : 'up';
}

/** Whether the row is of Linux's own counters, as Telegraf names them. */
export const isFromLinux = (row: Row): boolean => pick(row, ['bytes_recv', 'bytes_sent']) !== undefined;

export function statedPort(row: Row, name = ''): StatedPort {
  const [type, status] = [['ifType'], STATUS_FIELDS].map((names) => textOf(pick(row, names)));
  const speed = mibSpeed(row) ?? streamedSpeed(row) ?? (isFromLinux(row) ? speedIn(row, ['speed'], 1e6) : undefined);
  const description = asDescription(textOf(pick(row, ['ifAlias', 'description'])));
  return { name, type, speed, status: status === undefined ? undefined : statusOf(status), description };
}

/** The type decides, except that Linux calls its bridges and containers' ports Ethernet too. */
function isVirtual({ name, type }: StatedPort, linux: boolean): boolean {
  if (type !== undefined && !ETHERNET_TYPE.test(type)) return true;
  return (type === undefined || linux) && [NUMBERED, GENERATED, SUBINTERFACE].some((pattern) => pattern.test(name));
}

/** `linux` says that the port is known to be a Linux host's. */
export function readingOf(stated: StatedPort, linux: boolean): PortReading {
  const { name, speed, status } = stated;
  if (speed === undefined) return { status };
  if (isVirtual(stated, linux)) return { speed: null, status };
  const nominal = speed === NOMINAL && (linux || /^(eth\d+$|en[ops]\d)/.test(name)) && !HARDWARE.test(name);
  return { speed: speed / 8, nominal, status };
}

/** What the names of a port's counters of traffic say of it. */
export function portOfPoll(counters: string[], port = ''): PortFacts {
  const overhead = LOOPBACK.test(port) ? 0 : counters.map(portOfCounter).find(Boolean)?.overhead;
  return { counted: 'sent', overhead };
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
export function mergePort(known: PortFacts | undefined, { counted, overhead }: PortFacts): PortFacts {
  return { ...known, counted: counted ?? known?.counted, overhead: overhead ?? known?.overhead };
}
