import type { ExportFormat, TextLayout } from './format.js';

/** Zeek's logs, such as `conn.log`: tabs between cells, under a line of `#fields`. */
function readText(head: string[]): TextLayout | null {
  const header = head.slice(0, 20).find((text) => text.startsWith('#fields\t'));
  if (header === undefined) return null;
  const cellsOf = (text: string): string[] | null => (/^(#|\s*$)/.test(text) ? null : text.split('\t'));
  return { names: header.trim().split('\t').slice(1), decimal: 'point', rowReader: () => cellsOf };
}

export const zeek: ExportFormat = { description: "Zeek's log", readText };
