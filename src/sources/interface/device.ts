import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { statusOf } from '../../ingest/collectors/port.js';

/** What sysfs says of an interface. Each is null where it says nothing. */
export interface Device {
  /** Bytes a second. Loopback, Wi-Fi, virtual interfaces and a link that is down have none. */
  lineRate: number | null;
  down: boolean;
  ethernet: boolean;
  mtu: number | null;
  /** The limit, in packets, of a queue that states none of its own. */
  txQueueLength: number | null;
}

const ARPHRD_ETHER = 1;

function textIn(folder: string, file: string): string {
  try {
    return readFileSync(join(folder, file), 'utf8').trim();
  } catch {
    return '';
  }
}

function positiveIn(folder: string, file: string): number | null {
  const value = Number(textIn(folder, file));
  return value > 0 && value < 2 ** 31 ? value : null;
}

/** A port, or a bond or VLAN that rests on ports alone. A veth or tun states a speed that nothing holds it to. */
function isHardware(folder: string): boolean {
  if (existsSync(join(folder, 'device'))) return true;
  try {
    const lower = readdirSync(folder).filter((entry) => entry.startsWith('lower_'));
    return lower.length > 0 && lower.every((entry) => isHardware(join(folder, entry)));
  } catch {
    return false;
  }
}

export function readDevice(name: string, sysfs = '/sys/class/net'): Device {
  const folder = join(sysfs, name);
  const megabits = isHardware(folder) ? positiveIn(folder, 'speed') : null;
  return {
    lineRate: megabits === null ? null : megabits * 125_000,
    down: statusOf(textIn(folder, 'operstate')) === 'down',
    ethernet: positiveIn(folder, 'type') === ARPHRD_ETHER,
    mtu: positiveIn(folder, 'mtu'),
    txQueueLength: positiveIn(folder, 'tx_queue_len'),
  };
}
