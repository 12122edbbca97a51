/** Keeps the links of a Prometheus up to date. One loop loads histories, and another follows, so that neither waits. */
import { WARM_UP_SLOTS } from '../../forecast/assessment.js';
import { slotCount, type SlotRecord } from '../../ingest/slot-record.js';
import { inBatches } from '../../kafka/batches.js';
import { pause, repeat } from '../../runtime/timing.js';
import { formatDuration } from '../../units/format.js';
import { messageOf } from '../../units/input-error.js';
import { Refused, type PrometheusClient } from './client.js';
import type { Destination, Position } from './destination.js';
import { Discovery, type Settings } from './discovery.js';
import { LostHistory } from './lost-history.js';
import { PolledInterface } from './polled-interface.js';
import { Reader } from './reader.js';

export interface Messages {
  info: (message: string) => void;
  warn: (message: string) => void;
}

const TICK_MS = 500;
/** The wait after a failure. For one interface's history, it doubles each time. */
const RETRY_MS = { first: 1000, most: 60_000 };
const QUERIES_AT_ONCE = 4;
/** Interfaces are looked for as often as the quickest is polled, and a target is read three times a poll, within these. */
const DISCOVERY_MS = { least: 2000, most: 60_000 };
const MOST_FOLLOW_MS = 20_000;
/** Until an interface has polls enough to tell, they are taken to be this far apart. */
const ASSUMED_POLL_MS = 6000;
const SLOTS_A_SEND = 100_000;

export class Watch {
  private readonly discovery: Discovery;
  private readonly reader: Reader;
  private readonly lostHistory: LostHistory | undefined;
  private interfaces = new Map<string, PolledInterface>();
  /** A target whose interfaces are all silent is read only while it is among these. */
  private liveInstances = new Set<string>();
  private discoveredAt = -Infinity;
  /** Prometheus's clock when it was last asked, and the monotonic one then. */
  private clock = { now: 0, at: -Infinity };
  private readonly followedAt = new WeakMap<PolledInterface, number>();
  private readonly retries = new WeakMap<PolledInterface, { at: number; waitMs: number }>();

  constructor(
    private readonly client: PrometheusClient,
    settings: Settings,
    private readonly destination: Destination,
    private readonly messages: Messages,
    private readonly signal: AbortSignal,
  ) {
    this.discovery = new Discovery(client, settings, messages.warn, signal);
    this.reader = new Reader(client, settings, messages.warn, signal);
    this.lostHistory = destination.links && new LostHistory(this.reader, destination.links);
  }

  /** Runs until the signal aborts. It rejects only if Prometheus refuses the first questions for good. */
  async run(): Promise<void> {
    const { signal } = this;
    while (this.discoveredAt < 0 && !signal.aborted) {
      await this.discover().catch(async (error: unknown) => {
        if (error instanceof Refused) throw error;
        this.failed(error);
        await pause(RETRY_MS.first, signal);
      });
    }
    const steps = [() => this.catchUp(), () => this.follow()];
    await Promise.all(steps.map((step) => repeat(TICK_MS, signal, step, (error) => this.failed(error))));
  }

  private failed(error: unknown): void {
    if (!this.signal.aborted) this.messages.warn(`${messageOf(error)}; trying again`);
  }

  private async now(): Promise<number> {
    if (performance.now() - this.clock.at >= TICK_MS)
      this.clock = { now: await this.client.now(this.signal), at: performance.now() };
    return this.clock.now;
  }

  private async discover(): Promise<void> {
    const now = await this.now();
    const found = await this.discovery.find(now);
    const positions = await this.destination.links?.positions();
    const [known, interfaces] = [this.interfaces, new Map<string, PolledInterface>()];
    for (const [name, each] of found) {
      const old = known.get(name);
      const polled =
        old?.found.exporter === each.exporter ? Object.assign(old, { found: each }) : new PolledInterface(each);
      if (polled !== old && positions) polled.resume(positions);
      interfaces.set(name, polled);
    }
    const added = [...found.keys()].filter((name) => !known.has(name)).length;
    if (added > 0) this.messages.info(`found ${added} new interfaces in Prometheus`);
    [this.interfaces, this.discoveredAt] = [interfaces, performance.now()];
    if (positions) await this.replaceLost(positions, now);
    if ([...known.values()].some((polled) => polled.isSilent(now)))
      this.liveInstances = await this.reader.liveInstances(now);
  }

  private async replaceLost(positions: ReadonlyMap<string, Position>, now: number): Promise<void> {
    const sent = [...this.interfaces.values()].filter(({ slotMs, replaces }) => slotMs && !replaces);
    let lost = 0;
    await this.each(sent, async (polled) => {
      if (!(await this.lostHistory?.isLost(polled, positions, now))) return;
      this.interfaces.set(polled.found.name, new PolledInterface(polled.found, true));
      lost++;
    });
    if (lost > 0) this.messages.info(`the service lacks the history of ${lost} interfaces; loading it again`);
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

  private async untilDone(task: () => Promise<void> | undefined): Promise<void> {
    while (!this.signal.aborted) {
      try {
        return await task();
      } catch (error) {
        this.failed(error);
        await pause(RETRY_MS.first, this.signal);
      }
    }
  }

  private async deliver(records: SlotRecord[]): Promise<void> {
    for (const batch of inBatches(records, SLOTS_A_SEND, slotCount))
      await this.untilDone(() => this.destination.send(batch));
  }

  /** Gives the number of slots that each of its links was sent. */
  private async load(polled: PolledInterface): Promise<number> {
    const waitMs = Math.min(2 * (this.retries.get(polled)?.waitMs ?? RETRY_MS.first / 2), RETRY_MS.most);
    this.retries.set(polled, { at: performance.now() + waitMs, waitMs });
    const records = await this.reader.catchUp(polled, await this.now());
    this.retries.delete(polled);
    for (const link of polled.replaces ? polled.links() : [])
      await this.untilDone(() => this.destination.links?.forget(link));
    await this.deliver(records);
    polled.behind = polled.replaces = false;
    return records.reduce((sum, record) => sum + slotCount(record), 0) / 2;
  }

  private async catchUp(): Promise<void> {
    const quickest = [...this.interfaces.values()].reduce(
      (least, { slotMs = least }) => Math.min(least, slotMs),
      Infinity,
    );
    const every = quickest === Infinity ? 0 : Math.min(quickest, DISCOVERY_MS.most);
    if (performance.now() - this.discoveredAt >= Math.max(every, DISCOVERY_MS.least))
      await this.discover().catch((error: unknown) => this.failed(error));
    const behind = [...this.interfaces.values()].filter(
      (polled) => polled.behind && performance.now() >= (this.retries.get(polled)?.at ?? 0),
    );
    if (behind.length === 0) return;
    // In an outage this fails once, and not for each interface.
    await this.now();
    const loaded: { slots: number; slotMs: number }[] = [];
    await this.each(behind, async (polled) => {
      const isNew = polled.slotMs === undefined;
      const slots = await this.load(polled);
      if (isNew && polled.slotMs && slots > 0) loaded.push({ slots, slotMs: polled.slotMs });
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
      if (polled.behind) continue;
      const key = `${polled.found.exporter.counters.tx.bytes} ${polled.found.instance}`;
      if (targets.get(key)?.push(polled) === undefined) targets.set(key, [polled]);
    }
    const isDue = (polled: PolledInterface): boolean => {
      const silent = polled.isSilent(this.clock.now);
      const every = Math.min(silent ? Infinity : (polled.slotMs ?? ASSUMED_POLL_MS) / 3, MOST_FOLLOW_MS);
      const awake = !silent || this.liveInstances.has(polled.found.instance);
      return awake && began - (this.followedAt.get(polled) ?? -Infinity) >= every;
    };
    const due = [...targets.values()].filter((target) => target.some(isDue));
    if (due.length === 0) return;
    const now = await this.now();
    const records: SlotRecord[][] = [];
    await this.each(due, async (target) => {
      for (const polled of target) this.followedAt.set(polled, began);
      records.push(await this.reader.follow(target, now));
    });
    await this.deliver(records.flat());
  }
}
