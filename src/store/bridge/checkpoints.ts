/**
 * A source's state is the hash `PREFIX:bridge:GROUP.SOURCE_TOPIC:SLOTS_TOPIC:{0}:state`, with `checksums` beside it.
 * `version` is the format's number: a bridge that finds a later one stops, and leaves the state alone. `revision` is the
 * last write's id. `head` and each `sender:KEY`, where `KEY` is a polled link or an exporter, have a file here each.
 */
import { randomUUID } from 'node:crypto';
import type { Source } from '../../ingest/collectors/presets.js';
import type { Sender, SlotMaker } from '../../ingest/collectors/slot-maker.js';
import type { SlotRecord } from '../../ingest/slot-record.js';
import type { Logger } from '../../runtime/log.js';
import type { StateStore, Write } from '../store.js';
import { headFromFormat1, isFormat1, senderFromFormat1 } from './from-format-1.js';
import { formatHead, type Head, parseHead } from './head-format.js';
import { formatSender, parseSender } from './sender-format.js';

export type Saved = Pick<Head, 'offsets' | 'position' | 'outbox'> & { senders: Map<string, Sender> };

const [HEAD, SENDER] = ['head', 'sender:'];

const write = (field: string, value: Write['value']): Write => ({ table: 'state', field, value });

/** A topic's open slots, offsets and unsent records, saved in one atomic write that only the last claimant can make. */
export class Checkpoints {
  private revision = randomUUID();
  /** What the first save must remove or migrate. It does so with the head, so the state is never of two formats. */
  private pending: Write[] = [];

  constructor(
    private readonly store: StateStore,
    private readonly source: Pick<Source, 'preset' | 'slot'>,
  ) {}

  /** Takes the topic over. State that cannot be used is dropped whole, and the topic is read again. */
  async claim(log: Logger): Promise<Saved> {
    const { state } = await this.store.claim(0, this.revision);
    const fields = [...state].filter(([field]) => field.startsWith(SENDER));
    const head = state.get(HEAD);
    try {
      const saved = head && this.open(head, fields);
      if (saved) return saved;
      if (head) log.warn('the saved state is for another preset or slot; reading the topic again');
    } catch {
      log.warn('the saved state is damaged; reading the topic again');
    }
    this.pending = fields.map(([field]) => write(field, null));
    return { offsets: new Map(), outbox: [], senders: new Map() };
  }

  private open(stored: Buffer, fields: [string, Buffer][]): Saved | undefined {
    const { preset, slot } = this.source;
    const old = isFormat1(stored);
    const head = parseHead(old ? headFromFormat1(stored) : stored.toString());
    if (head.preset !== preset || head.slot !== slot) return undefined;
    const texts = fields.map(([field, value]) => [field, old ? senderFromFormat1(value) : value.toString()]);
    if (old) this.pending = texts.map(([field, json]) => write(field, json));
    return { ...head, senders: new Map(texts.map(([field, json]) => [field.slice(SENDER.length), parseSender(json)])) };
  }

  async save(maker: SlotMaker, offsets: Head['offsets'], outbox: SlotRecord[]): Promise<void> {
    const { preset, slot } = this.source;
    const writes = [
      ...this.pending,
      write(HEAD, formatHead({ preset, slot, offsets, position: maker.position, outbox })),
    ];
    for (const key of maker.changed) {
      const sender = maker.senders.get(key);
      writes.push(write(SENDER + key, sender ? formatSender(sender) : null));
    }
    const [follows, revision] = [this.revision, randomUUID()];
    if (!(await this.store.save(0, { follows, revision, offset: null, writes }))) {
      throw new Error('another bridge has taken the topic over, or Redis has lost the state');
    }
    this.revision = revision;
    this.pending = [];
    maker.changed.clear();
  }
}
