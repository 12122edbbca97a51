/** Keeps the links of a Prometheus up to date. One loop loads histories, and another follows, so that neither waits. */
import { WARM_UP_SLOTS } from '../../forecast/assessment.js';
import { slotCount, type SlotRecord } from '../../ingest/slot-record.js';
import { inBatches } from '../../kafka/batches.js';
import { pause, repeat } from '../../runtime/timing.js';
import { formatDuration } from '../../units/format.js';
import { messageOf } from '../../units/input-error.js';
import { Refused, type PrometheusClient } from './client.js';
import type { PolledInterface, Position } from './polled-interface.js';
import type { Reader } from './reader.js';

/** Where the records go. */
export interface Destination {
  /** Resolves once the records are safe. No more is read meanwhile; after a failure they are sent again. */
  send: (records: SlotRecord[]) => Promise<void>;
  /** The links that it already has, if it can tell. */
  positions?: () => Promise<Map<string, Position>>;
}

export interface Messages {
  info: (message: string) => void;
  warn: (message: string) => void;
}

const TICK_MS = 500;
const RETRY_MS = 1000;
const QUERIES_AT_ONCE = 4;
/** Interfaces are looked for as often as the quickest is polled, and a target is read three times a poll, within these. */
const DISCOVERY_MS = { least: 2000, most: 60_000 };
const MOST_FOLLOW_MS = 20_000;
const SLOTS_A_SEND = 100_000;

export class Watch {
  private interfaces = new Map<string, PolledInterface>();
  private discoveredAt = -Infinity;
  private readonly followedAt = new WeakMap<PolledInterface, number>();

  constructor(
    private readonly client: PrometheusClient,
    private readonly reader: Reader,
    private readonly destination: Destination,
    private readonly messages: Messages,
    private readonly signal: AbortSignal,
  ) {}

  /** Runs until the signal aborts. It rejects only if Prometheus refuses the first questions for good. */
  async run(): Promise<void> {
    const { signal } = this;
    while (this.discoveredAt < 0 && !signal.aborted) {
      await this.discover().catch(async (error: unknown) => {
        if (error instanceof Refused) throw error;
        this.failed(error);
        await pause(RETRY_MS, signal);
      });
    }
    const steps = [() => this.catchUp(), () => this.follow()];
    await Promise.all(steps.map((step) => repeat(TICK_MS, signal, step, (error) => this.failed(error))));
  }

  private failed(error: unknown): void {
    if (!this.signal.aborted) this.messages.warn(`${messageOf(error)}; trying again`);
  }

  private async discover(): Promise<void> {
    const found = await this.reader.discover(await this.client.now(this.signal));
    const positions = this.discoveredAt < 0 ? await this.destination.positions?.() : undefined;
    const known = this.interfaces;
    for (const [name, fresh] of found) {
      const old = known.get(name);
      if (old?.exporter === fresh.exporter) found.set(name, old);
      else if (positions) fresh.resume(positions);
      if (old && old.slotMs === undefined) old.behind = true;
    }
    const added = [...found.keys()].filter((name) => !known.has(name)).length;
    if (added > 0) this.messages.info(`found ${added} new interfaces in Prometheus`);
    [this.interfaces, this.discoveredAt] = [found, performance.now()];
  }

  /** A few at a time. One that fails holds up no other. */
  private async each<Item>(items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
    const queue = items.values();
    const worker = async (): Promise<void> => {
      for (const item of queue)
        if (!this.signal.aborted) await work(item).catch((error: unknown) => this.failed(error));
    };
    await Promise.all(Array.from({ length: QUERIES_AT_ONCE }, worker));
  }

  private async deliver(records: SlotRecord[]): Promise<void> {
    const waiting = inBatches(records, SLOTS_A_SEND, slotCount);
    while (waiting.length > 0 && !this.signal.aborted) {
      try {
        await this.destination.send(waiting[0]);
        waiting.shift();
      } catch (error) {
        this.failed(error);
        await pause(RETRY_MS, this.signal);
      }
    }
  }

  private async catchUp(): Promise<void> {
    const quickest = [...this.interfaces.values()].reduce(
      (least, { slotMs = least }) => Math.min(least, slotMs),
      Infinity,
    );
    const every = quickest === Infinity ? 0 : Math.min(quickest, DISCOVERY_MS.most);
    if (performance.now() - this.discoveredAt >= Math.max(every, DISCOVERY_MS.least))
      await this.discover().catch((error: unknown) => this.failed(error));
    const behind = [...this.interfaces.values()].filter((polled) => polled.behind);
    const loaded: { slots: number; slotMs: number }[] = [];
    await this.each(behind, async (polled) => {
      const isNew = polled.slotMs === undefined;
      const records = await this.reader.catchUp(polled, await this.client.now(this.signal));
      await this.deliver(records);
      polled.behind = false;
      const slots = records.reduce((sum, record) => sum + slotCount(record), 0) / 2;
      if (isNew && polled.slotMs) loaded.push({ slots, slotMs: polled.slotMs });
    });
    if (loaded.length === 0 || this.signal.aborted) return;
    const waits = loaded.map(({ slots, slotMs }) => (WARM_UP_SLOTS - slots) * slotMs).filter((ms) => ms > 0);
    const wait = formatDuration(waits.reduce((most, ms) => Math.max(most, ms), 0) / 1000);
    const young = `; ${waits.length} have under ${WARM_UP_SLOTS} polls, and show only load and drops for up to ${wait}`;
    this.messages.info(`loaded the history of ${loaded.length} interfaces${waits.length > 0 ? young : ''}`);
  }

  private async follow(): Promise<void> {
    const began = performance.now();
    const targets = new Map<string, PolledInterface[]>();
    for (const polled of this.interfaces.values()) {
      if (polled.behind || polled.slotMs === undefined) continue;
      const key = polled.exporter.counters.tx.bytes + polled.targetMatcher;
      if (targets.get(key)?.push(polled) === undefined) targets.set(key, [polled]);
    }
    const isDue = (polled: PolledInterface): boolean =>
      began - (this.followedAt.get(polled) ?? -Infinity) >= Math.min((polled.slotMs ?? 0) / 3, MOST_FOLLOW_MS);
    const due = [...targets.values()].filter((target) => target.some(isDue));
    if (due.length === 0) return;
    const now = await this.client.now(this.signal);
    const records: SlotRecord[][] = [];
    await this.each(due, async (target) => {
      for (const polled of target) this.followedAt.set(polled, began);
      records.push(await this.reader.follow(target, now));
    });
    await this.deliver(records.flat());
  }
}
