import { FILE_LIMITS } from '../files/source.js';
import type { ExportFormat, TextLayout } from './format.js';
import { words } from './text-cells.js';

const RRD_ROW = /^ *(\d{9,10}): +(?=\S)/;

/** `rrdtool fetch`: rates, each under the time at which its step ends. */
function readText(head: string[]): TextLayout | null {
  const first = head.slice(0, 20).findIndex((text) => RRD_ROW.test(text));
  if (first < 0) return null;
  const width = words(head[first]).length - 1;
  if (width > FILE_LIMITS.columns) return null;
  const titles = head
    .slice(0, first)
    .map(words)
    .findLast((found) => found.length === width && found[0] !== '');
  const cellsOf = (text: string): string[] | null =>
    /^[\s`]*$/.test(text) || words(text).join() === titles?.join() ? null : words(text.replace(RRD_ROW, '$1 '));
  const names = ['timestamp', ...(titles ?? Array<string>(width).fill(''))];
  return { names, kind: 'rates', unit: 'bytes', timesEndSlots: true, rowReader: () => cellsOf };
}

export const rrdtool: ExportFormat = { description: 'the output of rrdtool fetch', readText };
