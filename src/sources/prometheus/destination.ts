import type { SlotRecord } from '../../ingest/slot-record.js';

/** Where a link stands in the service: its slot width, how many slots it has had, and when the newest measured one ends. */
export interface Position {
  slotMs: number;
  slots: number;
  newest: number;
}

/** The links that a service holds. */
export interface HeldLinks {
  positions: () => Promise<Map<string, Position>>;
  /** When a link's history begins. */
  originOf: (link: string) => Promise<number | undefined>;
  forget: (link: string) => Promise<void>;
}

/** Where the records go. */
export interface Destination {
  /** Resolves once the records are safe. No more is read meanwhile; after a failure they are sent again. */
  send: (records: SlotRecord[]) => Promise<void>;
  /** Absent where it cannot tell what it has. */
  links?: HeldLinks;
}
