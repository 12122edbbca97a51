import { z } from 'zod';
import type { HourlyMemory } from '../forecast/outlook/hourly-memory.js';
import type { Link } from '../pipeline/link.js';
import type { Report } from '../pipeline/report.js';
import { forecastSettingsFor, type LinkSettings } from '../pipeline/settings.js';
import type { Summary } from '../pipeline/summary.js';
import { updateReport, type ShownReport } from './carried.js';
import { entriesOf, type Entry } from './entries.js';
import { headField, hoursField, SHARED_FIELD, trackField } from './links/format.js';
import { parseHours } from './links/hours-format.js';
import { decodeTrack } from './links/track-format.js';
import { choose, asOfNow } from './published.js';
import { readHead, restoreTraffic } from './links/restore.js';
import { trafficFields } from './links/save.js';
import { Unavailable } from '../runtime/errors.js';
import type { StateStore, Table } from './store.js';

export interface StoredReport {
  report: ShownReport;
  partition: number;
}

const READ_ATTEMPTS = 3;
const LINKS_A_READ = 1000;

function orElse<T>(read: () => T, damaged: T): T {
  try {
    return read();
  } catch {
    return damaged;
  }
}

/** Every link, as last saved by whichever replica owns it. Answers come from here, so that any replica can give them. */
export class Directory {
  constructor(
    private readonly store: StateStore,
    private readonly partitions: () => number[],
    private readonly settingsFor: (link: string) => LinkSettings,
  ) {}

  /** In order of name. */
  async list(): Promise<(Summary & { newestSlot: string })[]> {
    const byLink = new Map<string, Entry<Summary>[]>();
    for (const partition of this.partitions()) {
      for (const [link, value] of await this.store.readAll(partition, 'summaries')) {
        for (const entry of entriesOf<Summary>(value, partition))
          byLink.set(link, [...(byLink.get(link) ?? []), entry]);
      }
    }
    return [...byLink]
      .sort(([one], [other]) => (one < other ? -1 : 1))
      .map(([, entries]) => choose(entries))
      .map(({ chosen, split }) => ({ ...asOfNow(chosen, split), newestSlot: new Date(chosen.newest).toISOString() }));
  }

  /** Looks on the partition where it is `known` to be, or else on all. */
  async find(link: string, known?: number): Promise<StoredReport | undefined> {
    const read = async <Content extends Report | Summary>(table: Table, partition: number): Promise<Entry<Content>[]> =>
      entriesOf<Content>((await this.store.read(partition, table, [link]))[0], partition);
    const partitions = known === undefined ? this.partitions() : [known];
    // The summary first, so that the report is no older than the one that it updates.
    const summaries = (await Promise.all(partitions.map((id) => read<Summary>('summaries', id)))).flat();
    if (summaries.length === 0) return undefined;
    const { chosen, split } = choose(summaries);
    const report = (await read<Report>('reports', chosen.partition)).at(0);
    return report && { report: asOfNow(updateReport(report, chosen), split), partition: chosen.partition };
  }

  /** When the link's history began, for each partition that has one, with or without a report. */
  async originsOf(link: string): Promise<Map<number, number>> {
    const field = headField(link);
    const origins = new Map<number, number>();
    for (const [partition, [head]] of await this.readEverywhere('state', [field])) {
      if (head)
        origins.set(
          partition,
          orElse(() => readHead(link, new Map([[field, head]])).origin, 0),
        );
    }
    return origins;
  }

  /** The links that some partition's owner has found on another partition too. */
  async listedAsShared(): Promise<string[]> {
    const lists = await this.readEverywhere('state', [SHARED_FIELD]);
    return lists.flatMap(([, [list]]) =>
      list ? orElse(() => z.array(z.string()).parse(JSON.parse(String(list))), []) : [],
    );
  }

  /** Those of `links` that have reports on several partitions, each with whether it is split between them now. */
  async findShared(links: string[]): Promise<Map<string, boolean>> {
    const shared = new Map<string, boolean>();
    for (let first = 0; first < links.length && this.partitions().length > 1; first += LINKS_A_READ) {
      const batch = links.slice(first, first + LINKS_A_READ);
      const tables = await this.readEverywhere('summaries', batch);
      for (const [index, link] of batch.entries()) {
        const holders = tables.filter(([, values]) => values[index]);
        if (holders.length < 2) continue;
        shared.set(link, choose(holders.flatMap(([id, values]) => entriesOf<Summary>(values[index], id))).split);
      }
    }
    return shared;
  }

  private readEverywhere(table: Table, fields: string[]): Promise<[partition: number, values: (Buffer | null)[]][]> {
    return Promise.all(this.partitions().map(async (id) => [id, await this.store.read(id, table, fields)]));
  }

  /** Says so where the report was made under other settings than are now stated, as just after a reload or a restart. */
  whyOutdated({ report }: StoredReport): string | undefined {
    const [given, { slotSeconds, unit, settings }] = [this.settingsFor(report.link), report];
    const now = forecastSettingsFor(given, 1000 * slotSeconds);
    const differ = (stated: number | null, reported: number | null): boolean =>
      stated !== null && !(Math.abs(stated - (reported ?? NaN)) <= 1e-9 * stated);
    const changed = Object.entries({
      unit: (given.unit ?? unit) !== unit,
      capacity: differ(now.capacity && now.capacity / slotSeconds, settings.capacity),
      buffer: given.buffer && differ(now.buffer, settings.buffer),
      target: differ(now.target, settings.target),
      confidence: differ(now.confidence, settings.confidence),
    }).find(([, differs]) => differs);
    return changed && `the link's ${changed[0]} has changed, and its forecast is yet to follow; ask again in a second`;
  }

  /** The head of a link's saved state. It changes whenever the link's slots do. */
  async headOf({ report: { link }, partition }: StoredReport): Promise<Buffer | null> {
    return (await this.store.read(partition, 'state', [headField(link)]))[0];
  }

  /** A copy of a link's traffic as last saved, which may be a few seconds newer than its report. */
  stateOf(found: StoredReport, head?: Buffer | null): Promise<Link> {
    const { link, unit } = found.report;
    const { buffer } = found.report.settings;
    // A buffer that follows the size of packets stays as the report has it.
    const settings = { ...this.settingsFor(link), ...(buffer !== null && { buffer: { amount: buffer, unit } }) };
    return this.readState(found, head, [], (fields) => restoreTraffic(link, fields, settings));
  }

  /** A copy of a link with its track record, from which its next report could be made. */
  linkOf(found: StoredReport): Promise<Link> {
    const name = found.report.link;
    return this.readState(found, null, [trackField(name)], (fields) => {
      const link = restoreTraffic(name, fields, this.settingsFor(name));
      link.history.record = decodeTrack(fields.get(trackField(name)) ?? Buffer.alloc(0));
      return link;
    });
  }

  /** A link's hourly memory; undefined where it has none, or that is damaged. */
  async hoursOf({ report: { link }, partition }: StoredReport): Promise<HourlyMemory | undefined> {
    const [saved] = await this.store.read(partition, 'state', [hoursField(link)]);
    return saved ? orElse(() => parseHours(saved.toString()), undefined) : undefined;
  }

  /** Gives `restore` the fields of the link's traffic, and `more`. */
  private async readState(
    found: StoredReport,
    head: Buffer | null | undefined,
    more: string[],
    restore: (fields: Map<string, Buffer | null>) => Link,
  ): Promise<Link> {
    const { link } = found.report;
    let fields = new Map([[headField(link), head ?? (await this.headOf(found))]]);
    // The head says which blocks to read, and a checkpoint may move it on in between.
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      try {
        const names = [...trafficFields(link, readHead(link, fields)), ...more];
        const values = await this.store.read(found.partition, 'state', names);
        fields = new Map(names.map((name, index) => [name, values[index]]));
        return restore(fields);
      } catch (error) {
        if (error instanceof Unavailable) throw error;
      }
    }
    throw new Unavailable("the link's saved state cannot be read just now");
  }
}
