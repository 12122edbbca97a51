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
