import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { Source } from '../ingest/collectors/presets.js';
import type { Position, Sender, SlotMaker } from '../ingest/collectors/slot-maker.js';
import type { SlotRecord } from '../ingest/slot-record.js';
import type { Logger } from '../runtime/log.js';
import type { StateStore, Write } from './store.js';

interface Head {
  /** What the open slots depend on. */
  shape: string;
  /** For each partition, the next offset to read. */
  offsets: Map<number, number>;
  position?: Position;
  /** Slots that are closed, and may not have been sent. */
  outbox: SlotRecord[];
}

export type Saved = Head & { senders: Map<string, Sender> };

const [HEAD, SENDER] = ['head', 'sender:'];
/** Raise it when the saved structures change. */
const LAYOUT = 1;

/** A topic's open slots, offsets and unsent records, saved in one atomic write that only the last claimant can make. */
export class Checkpoints {
  private revision = randomUUID();
  private removals: Write[] = [];
  private readonly shape: string;

  constructor(
    private readonly store: StateStore,
    { preset, slot }: Source,
  ) {
    this.shape = `${LAYOUT} ${preset} ${slot}`;
  }

  /** Takes the topic over. State that cannot be used is dropped whole, and the topic is read again. */
  async claim(log: Logger): Promise<Saved> {
    const { state } = await this.store.claim(0, this.revision);
    const fields = [...state].filter(([field]) => field.startsWith(SENDER));
    const head = state.get(HEAD);
    try {
      const saved = head && (deserialize(head) as Head);
      if (saved?.shape === this.shape) {
        const senders = new Map(
          fields.map(([field, value]) => [field.slice(SENDER.length), deserialize(value) as Sender]),
        );
        return { ...saved, senders };
      }
      if (saved) log.warn('the saved state is for another preset, slot or release; reading the topic again');
    } catch {
      log.warn('the saved state is damaged; reading the topic again');
    }
    this.removals = fields.map(([field]) => ({ table: 'state', field, value: null }));
    return { shape: this.shape, offsets: new Map(), outbox: [], senders: new Map() };
  }

  async save(maker: SlotMaker, offsets: Head['offsets'], outbox: SlotRecord[]): Promise<void> {
    const head: Head = { shape: this.shape, offsets, position: maker.position, outbox };
    const writes: Write[] = [...this.removals, { table: 'state', field: HEAD, value: serialize(head) }];
    for (const key of maker.changed) {
      const sender = maker.senders.get(key);
      writes.push({ table: 'state', field: SENDER + key, value: sender ? serialize(sender) : null });
    }
    const [follows, revision] = [this.revision, randomUUID()];
    if (!(await this.store.save(0, { follows, revision, offset: null, writes }))) {
      throw new Error('another bridge has taken the topic over, or Redis has lost the state');
    }
    this.revision = revision;
    this.removals = [];
    maker.changed.clear();
  }
}
