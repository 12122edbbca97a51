// An htb of 10 Mbit/s with voice, an assured class and best effort, as a router is set up.
import { startPort } from './port.js';

/** Rates are in bit/s and limits in bytes. Each class takes the UDP port that is its number. */
export const HTB = [
  { id: '1:10', port: 6010, prio: 0, rate: 2e6, ceil: 2e6, limit: 10_000 },
  { id: '1:20', port: 6020, prio: 1, rate: 4e6, ceil: 10e6, limit: 40_000 },
  { id: '1:30', port: 6030, prio: 2, rate: 1e6, ceil: 10e6, limit: 60_000 },
];

export const CALL = { port: 6010, bytes: 200, rate: 80e3 };

/** Bursts that overfill both of the lower classes. */
export const DATA = [
  { port: 6020, bytes: 1000, low: 2e6, high: 14e6, lowMs: 250, highMs: 80 },
  { port: 6030, bytes: 1200, low: 4e6, high: 12e6, lowMs: 150, highMs: 150 },
];

export async function startClassPort() {
  const port = await startPort({ shaper: null });
  try {
    await port.tc('qdisc add dev out0 root handle 1: htb default 30');
    await port.tc('class add dev out0 parent 1: classid 1:1 htb rate 10mbit burst 3000 cburst 3000');
    for (const { id, port: udp, prio, rate, ceil, limit } of HTB) {
      await port.tc(
        `class add dev out0 parent 1:1 classid ${id} htb rate ${rate}bit ceil ${ceil}bit prio ${prio} burst 3000 cburst 3000 quantum 1514`,
      );
      await port.tc(`qdisc add dev out0 parent ${id} bfifo limit ${limit}`);
      await port.tc(`filter add dev out0 parent 1: protocol ip u32 match ip dport ${udp} 0xffff flowid ${id}`);
    }
    return port;
  } catch (error) {
    await port.close();
    throw error;
  }
}
