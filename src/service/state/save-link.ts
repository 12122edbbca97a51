import type { TrackRecord } from '../../forecast/track-record.js';
import { formatSlotRecord } from '../../ingest/slot-record.js';
import type { History, Link } from '../../pipeline/link.js';
import { blockField, blocksOf, headField, trackField, type Head } from './link-format.js';
import { BLOCK_SLOTS, encodeBlock } from './slot-block.js';
import type { Write } from './store.js';

/** What the store holds of a link, so that a checkpoint need write only the rest. */
export interface Saved {
  history: History;
  start: number;
  end: number;
  record: TrackRecord | null;
}

export function savedMark({ history }: Link): Saved {
  return { history, start: history.window.start, end: history.window.end, record: history.record };
}

function headOf({ history, rival }: Link, seenAt: number): Head {
  const { unit, slotMs, origin, latest, notices } = history;
  const { start, end, measured, measuredEnd } = history.window;
  const held = history.held.map(({ first, counts }) => ({ first, counts: Array.from(counts) }));
  return {
    unit,
    slotMs,
    origin,
    start,
    end,
    measured,
    measuredEnd,
    held,
    latest,
    notices,
    rival: rival && formatSlotRecord(rival),
    seenAt,
  };
}

const write = (field: string, value: Write['value']): Write => ({ table: 'state', field, value });

/** The writes that bring the store from `saved` to the link as it stands. They grow with the new slots alone. */
export function linkWrites(link: Link, seenAt: number, saved: Saved | undefined): Write[] {
  const { name, history } = link;
  const { window, record } = history;
  const kept = saved?.history === history ? saved : undefined;
  const keptFrom = kept ? window.start - (window.start % BLOCK_SLOTS) : Infinity;
  const dropped = saved ? blocksOf(saved.start, Math.min(saved.end, keptFrom)) : [];
  const changed = blocksOf(Math.max(window.start, kept?.end ?? 0), window.end);
  return [
    ...dropped.map((block) => write(blockField(name, block), null)),
    ...changed.map((block) => write(blockField(name, block), encodeBlock(window, block))),
    ...(kept?.record === record ? [] : [write(trackField(name), JSON.stringify(record))]),
    write(headField(name), JSON.stringify(headOf(link, seenAt))),
  ];
}

/** The writes that remove a link's `fields` of state, its report and its summary. */
export function removalWrites(link: string, fields: string[]): Write[] {
  return [
    ...fields.map((field) => write(field, null)),
    { table: 'reports', field: link, value: null },
    { table: 'summaries', field: link, value: null },
  ];
}

export function fieldsOf(link: string, { start, end }: Pick<Saved, 'start' | 'end'>): string[] {
  return [headField(link), trackField(link), ...blocksOf(start, end).map((block) => blockField(link, block))];
}
