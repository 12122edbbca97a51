import { cloudWatch } from './cloudwatch.js';
import type { ExportFormat } from './format.js';
import { prometheus } from './prometheus.js';
import { rrdtool } from './rrdtool.js';
import { tshark } from './tshark.js';

/** Tried in this order. */
export const EXPORT_FORMATS: ExportFormat[] = [tshark, rrdtool, prometheus, cloudWatch];

/** What the first format that knows the input makes of it. */
export function readExport<Result>(read: (format: ExportFormat) => Result | null | undefined): Result | null {
  for (const format of EXPORT_FORMATS) {
    const result = read(format);
    if (result) return result;
  }
  return null;
}
