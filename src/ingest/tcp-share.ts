/** How much of a link's traffic is TCP, which backs off at a full port. */
import type { PortFacts } from './port-facts.js';

/** Bytes, and the packets or flows that they came in. Plain data, so it can be saved as JSON. */
export interface TcpTally {
  seen: number;
  all: number;
  /** Those whose protocol is known, and of them those of TCP. */
  known: number;
  tcp: number;
}

export const TCP = 6;
const LEAST_KNOWN = 0.9;

export const newTcpTally = (): TcpTally => ({ seen: 0, all: 0, known: 0, tcp: 0 });

/** From a protocol's name or number. */
export function isTcp(protocol: string | undefined): boolean | undefined {
  return protocol ? /^(tcp|6)$/i.test(protocol) : undefined;
}

/** After `remembered` packets or flows, those before count half. */
export function tallyTcp(tally: TcpTally, bytes: number, tcp: boolean | undefined, remembered = Infinity): void {
  if (!(bytes > 0)) return;
  if (++tally.seen > remembered) for (const key of ['seen', 'all', 'known', 'tcp'] as const) tally[key] /= 2;
  tally.all += bytes;
  if (tcp !== undefined) tally.known += bytes;
  if (tcp) tally.tcp += bytes;
}

/** To two decimals, so that it seldom changes. Traffic of unknown protocol is not taken for TCP. */
export function tcpFacts({ all, known, tcp }: TcpTally): Pick<PortFacts, 'tcpShare'> {
  return known > LEAST_KNOWN * all ? { tcpShare: Math.floor((100 * tcp) / all + 1e-9) / 100 } : {};
}
