/** What flows into a pipeline, through it, and out. */
import type { BadRecord, SlotRecord } from '../ingest/slot-record.js';
import type { Link } from './link.js';
import type { Update } from './schedule/cadence.js';
import type { Finished } from './schedule/job.js';
import type { Tick } from './schedule/refresh-times.js';
import type { LinkSettings } from './settings.js';
import type { Tracked, Wanted } from './tracked.js';
import type { Run } from './window/run.js';
import type { Snapshot } from './window/snapshot.js';

export type Command =
  | Tick
  | { type: 'restore'; link: Link; seenAt: number }
  | { type: 'refresh'; name: string; wanted: Wanted }
  /** The unit must stay the same. */
  | { type: 'configure'; name: string; settings: LinkSettings }
  | { type: 'remove'; name: string; why: string };

export type Input = Command | { type: 'record'; record: SlotRecord };

export type Fault =
  /** A record was `refused` whole, or else its link could use only some of it, or none. */
  | { type: 'rejected'; record: SlotRecord; fault: BadRecord; refused: boolean }
  | { type: 'failed'; name: string; error: unknown };

/** A record has become the `runs` that need wait no longer. */
export type Ordered = Command | Fault | { type: 'slots'; link: Link; runs: Run[] };

export type Step<Content> = Ordered | Finished<Content>;

export interface Reported<Content> {
  type: 'reported';
  tracked: Tracked;
  report: Content;
  snapshot: Snapshot;
}

export type Output<Content> =
  | Fault
  | Reported<Content>
  | { type: 'carried'; tracked: Tracked; update: Update }
  /** The link has state to save; it needs a job; it has had its last job for now. */
  | { type: 'changed' | 'due' | 'settled'; tracked: Tracked }
  | { type: 'removed'; tracked: Tracked; why: string };
