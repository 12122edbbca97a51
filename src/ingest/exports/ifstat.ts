import { InputError } from '../../units/input-error.js';
import type { ExportFormat, TextLayout } from './format.js';
import { words } from './text-cells.js';

const TITLES = /^\s*(HH:MM:SS\s+)?(KB\/s|Kbps) in\s+\2 out/;
const ROW = /^\s*(\d[\d:.,]*|n\/a)\s+(\d|n\/a)/;

/** `ifstat`, with or without `-t`. Its kilobyte is 1,024 bytes, and its kilobit 1,024 bits. */
function readText(head: string[]): TextLayout | null {
  const at = head.slice(0, 50).findIndex((text) => TITLES.test(text));
  if (at < 0) return null;
  const [, timed, unit] = TITLES.exec(head[at]) ?? [];
  const count = words(head[at]).filter((word) => word === 'in').length;
  // An SNMP agent's names may hold a space.
  const above = (head[at - 1] ?? '').replace(/^\s*Time\s/, '').trim();
  const ports = [words(above), above.split(/\s{2,}/)].find(({ length }) => length === count);
  if (!ports)
    throw new InputError(`line ${at + 1}: the line above does not name ${count} interfaces; run ifstat with -w`);
  const traffic = ports.flatMap((port) => [`${port} ${unit} in`.trim(), `${port} ${unit} out`.trim()]);
  const names = timed ? ['timestamp', ...traffic] : traffic;
  const units = names.map((name) => (name === 'timestamp' ? undefined : unit === 'Kbps' ? 'Kibit/s' : 'KiB/s'));
  const cellsOf = (text: string): string[] | null => (ROW.test(text) && text !== head[at - 1] ? words(text) : null);
  return { names, units, kind: 'rates', timesEndSlots: true, rowReader: () => cellsOf };
}

export const ifstat: ExportFormat = { description: "ifstat's output", readText };
