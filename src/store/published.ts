import { STALE } from '../forecast/verdict-status.js';
import { MOST_AHEAD_MS } from '../ingest/slot-record.js';
import type { Report } from '../pipeline/report.js';
import { summaryOf, type Summary } from '../pipeline/summary.js';

/** A report or its summary, with the clock times that it leaves out, in epoch milliseconds. */
export interface Published<Content extends Report | Summary = Report> {
  content: Content;
  madeAt: number;
  /** When the newest measured slot ends. */
  newest: number;
  staleAt: number;
}

export function summarize(published: Published): Published<Summary> {
  return { ...published, content: summaryOf(published.content) };
}

/** Of what several partitions say of one link: the newest, and whether another is recent enough to be live too. */
export function choose<Entry extends Pick<Published, 'newest' | 'staleAt'>>(
  entries: Entry[],
): { chosen: Entry; split: boolean } {
  const [chosen, ...others] = entries.toSorted((one, other) => other.newest - one.newest);
  return { chosen, split: others.some(({ staleAt }) => staleAt > chosen.newest) };
}

export const SPLIT_LINK = {
  code: 'split-link',
  message:
    "The link's records arrive on more than one partition, so this shows only some of them. Key every record by " +
    'its link, with one partitioner: murmur2_random in librdkafka.',
};

/** The content as it stands now, which only the clock and the other partitions can tell. */
export function asOfNow<Content extends Report | Summary>(published: Published<Content>, split: boolean): Content {
  const { content, newest, staleAt } = published;
  const warnings = split ? [SPLIT_LINK, ...content.warnings] : content.warnings;
  const verdict = split ? { status: 'unknown', cause: null, reason: SPLIT_LINK.message } : content.verdict;
  // After a step back of the clock, new records are refused, and the last report must not pass for a fresh one.
  const clockBehind = newest - 2000 * content.slotSeconds > Date.now() + MOST_AHEAD_MS;
  if (Date.now() < staleAt && !clockBehind) return { ...content, verdict, warnings };
  const ended = `The newest measured slot ended at ${new Date(newest).toISOString()}`;
  const message = clockBehind
    ? `${ended}, but this host's clock reads ${new Date(Date.now()).toISOString()}. Set the clock right.`
    : `${ended}; the figures are as of then.`;
  return { ...content, state: 'stale', verdict: STALE, warnings: [{ code: 'stale', message }, ...warnings] };
}
