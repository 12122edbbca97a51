import type { ReadOptions, ValueKind } from '../files/source.js';
import { FRAMING } from '../port-facts.js';
import type { Table } from './table.js';

/** PromQL's functions of a range, recording rules such as `:rate5m`, moving averages, and routers' load averages. */
const SMOOTHED =
  /\b(i?rate|increase|i?delta|deriv|\w{1,20}_over_time)\(|:\w{0,80}rate\d{0,4}[smh]?\b|moving[ _-]?av|\bewma\b|\d[ -]?(min(ute)?|sec(ond)?)s? (in|out)put rate|locIf(In|Out)(Bits|Pkts)Sec/i;

/** Warns of values that are known to be averages over more than their own row. A sum of counters is not one. */
export function warnOfSmoothing(table: Table, name: string, kind: ValueKind, { warn }: ReadOptions): void {
  if (kind.startsWith('counter') || !(table.computed || SMOOTHED.test(name.slice(0, 1000)))) return;
  warn(
    'smoothed-rates',
    'the values look like a moving average, such as rate() gives, which hides bursts; export the counter itself, ' +
      'with no function and a step equal to the scrape interval, and its discards for --drops',
  );
}

/** The framing that a list of packets leaves out, where its column of lengths has one of Wireshark's names. */
export function packetOverhead(name: string): number | undefined {
  if (/^ip[ ._-]?len/i.test(name)) return FRAMING.ipBytes;
  return /^(frame[ ._-]?len|length$)/i.test(name) ? FRAMING.ethernetFrames : undefined;
}
