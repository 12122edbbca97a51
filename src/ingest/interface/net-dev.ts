import { readFileSync } from 'node:fs';

/** One line an interface, read at once, for the network namespace of this process. Anyone may read it. */
export const NET_DEV = '/proc/net/dev';

/** Bytes and packets received, then bytes and packets sent. */
export type Counters = [bigint, bigint, bigint, bigint];

/** The counters of interface `name` in the text of {@link NET_DEV}; null if it is not there. */
export function countersIn(text: string, name: string): Counters | null {
  const line = text.split('\n').find((found) => found.trimStart().startsWith(`${name}:`));
  const fields = line
    ?.slice(line.indexOf(':') + 1)
    .trim()
    .split(/\s+/);
  return fields ? [BigInt(fields[0]), BigInt(fields[1]), BigInt(fields[8]), BigInt(fields[9])] : null;
}

export function interfaceNames(): string[] {
  return [...readFileSync(NET_DEV, 'utf8').matchAll(/^\s*([^\s:]+):/gm)].map(([, name]) => name);
}

/** Null where the driver states none, as for loopback, Wi-Fi, most virtual interfaces and a link that is down. */
export function linkBytesPerSecond(name: string): number | null {
  try {
    const megabits = Number(readFileSync(`/sys/class/net/${name}/speed`, 'utf8'));
    return megabits > 0 && megabits < 2 ** 31 ? megabits * 125_000 : null;
  } catch {
    return null;
  }
}
