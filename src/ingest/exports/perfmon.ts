import type { ExportFormat, TextLayout } from './format.js';
import { csvCells, delimiterOf, toWidth } from './text-cells.js';

/** The last number is what takes local time to UTC, in minutes. */
const HEADER = /^\W{0,2}\(PDH-[CT]SV [\d.]+\)(?: \([^"]{0,80}\)\((-?\d{1,4})\))?/i;
const STAMP = /^(\d\d?)\/(\d\d?)\/(\d{4}) (\d\d?:\d\d:\d\d(?:\.\d+)?)$/;

function offsetOf(bias: string | undefined): string {
  if (bias === undefined) return '';
  const minutes = Math.abs(Number(bias));
  const clock = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
  return (Number(bias) > 0 ? '-' : '+') + clock;
}

/** Only the counter's own name states a unit. That of its adapter often holds a speed. */
function unitOf(path: string): string | undefined {
  const counter = path.slice(path.lastIndexOf('\\') + 1);
  return /^Bytes .*\/sec$/i.test(counter) ? 'B/s' : /^Packets.*\/sec$/i.test(counter) ? 'pps' : undefined;
}

/** The log of Performance Monitor, `typeperf` or `relog`. Its dates are month first in every locale. */
function readText(head: string[]): TextLayout | null {
  const at = head.slice(0, 10).findIndex((text) => HEADER.test(text));
  if (at < 0) return null;
  const [delimiter, offset] = [delimiterOf(head[at]), offsetOf(HEADER.exec(head[at])?.[1])];
  const names = ['timestamp', ...csvCells(head[at], delimiter, at + 1).slice(1)];
  const cellsOf = (text: string, line: number): string[] | null => {
    if (!/^\W?\d/.test(text)) return null;
    const [time, ...values] = toWidth(csvCells(text, delimiter, line), names.length);
    // typeperf writes -1 for a counter that it cannot read.
    return [time.replace(STAMP, `$3-$1-$2 $4${offset}`), ...values.map((value) => (value === '-1' ? '' : value))];
  };
  return { names, units: names.map(unitOf), delimiter, timesEndSlots: true, rowReader: () => cellsOf };
}

export const perfmon: ExportFormat = { description: "Performance Monitor's log", readText };
