import type { Report } from '../pipeline/report.js';
import type { Summary } from '../pipeline/summary.js';
import type { Published } from './published.js';
import { decodePublished } from './report-format.js';

/** A stored report or summary, and where it is. */
export type Entry<Content extends Report | Summary> = Published<Content> & { partition: number };

/** A value that is damaged counts as absent: its link's next refresh replaces it. */
export function entriesOf<Content extends Report | Summary>(value: Buffer | null, partition: number): Entry<Content>[] {
  if (!value) return [];
  try {
    const published = decodePublished<Content>(value);
    const { content, newest, staleAt } = published;
    const whole = content.warnings.every(({ code }) => code) && Number.isFinite(new Date(newest).getTime() + staleAt);
    return whole ? [{ partition, ...published }] : [];
  } catch {
    return [];
  }
}
