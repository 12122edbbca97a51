import type { ExportFormat, TextLayout } from './format.js';
import { words } from './text-cells.js';

const HEADER =
  /^Date (first seen|flow start)\s+Duration\s+Proto\s+Src IP Addr:Port\s+Dst IP Addr:Port\s.*Packets\s+Bytes/;
const COUNT = String.raw`(\d[\d.]*(?: [MGT])?)`;
/** `-o long` has flags and a type of service before the counts. */
const FLOW = new RegExp(String.raw`^(\S+ \S+) ([\d:.]+) (\S+) (\S+) -> (\S+)(?: [A-Z.]{6,8} \d+)? ${COUNT} ${COUNT}`);

/** The text that `nfdump` prints by default, in which a large count is rounded to `1.2 M`. */
function printedFlows(head: string[]): TextLayout | null {
  if (!head.slice(0, 10).some((text) => HEADER.test(text))) return null;
  const cellsOf = (text: string): string[] | null =>
    /^\d{4}-/.test(text) ? (FLOW.exec(words(text.slice(0, 500)).join(' '))?.slice(1) ?? words(text)) : null;
  const names = ['first seen', 'duration', 'proto', 'source', 'destination', 'packets', 'bytes'];
  return { names, decimal: 'point', rowReader: () => cellsOf };
}

/** `-o csv`, up to version 1.6 and since. A summary with columns of its own may follow. */
function csvFlows(head: string[]): TextLayout | null {
  const header = head.slice(0, 10).find((text) => /^(ts,te,td|firstSeen,duration),/.test(text));
  const cellsOf = (text: string): string[] | null =>
    /^(\d{4}-|\d{10}\.)/.test(text) ? text.split(',').map((cell) => cell.trim()) : null;
  return header === undefined || !head.some(cellsOf)
    ? null
    : { names: header.trim().split(','), decimal: 'point', rowReader: () => cellsOf };
}

export const nfdump: ExportFormat = {
  description: "nfdump's flows",
  readText: (head) => printedFlows(head) ?? csvFlows(head),
};
