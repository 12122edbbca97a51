import type { Link } from '../pipeline/link.js';
import type { Report } from '../pipeline/report.js';
import type { LinkSettings } from '../pipeline/settings.js';
import type { Summary } from '../pipeline/summary.js';
import { headField } from './links/format.js';
import { choose, parsePublished, asOfNow, type Published } from './published.js';
import { readHead, restoreWithoutInbox } from './links/restore.js';
import { fieldsOf } from './links/save.js';
import { Unavailable } from '../runtime/errors.js';
import { type StateStore } from './store.js';

type Entry<Content extends Report | Summary> = Published<Content> & { partition: number };

export interface StoredReport {
  report: Report;
  partition: number;
}

const READ_ATTEMPTS = 3;

/** A value that is damaged counts as absent: its link's next refresh replaces it. */
function entriesOf<Content extends Report | Summary>(value: Buffer | null, partition: number): Entry<Content>[] {
  try {
    const published = parsePublished<Content>(String(value));
    const { content, newest, staleAt } = published;
    const whole = content.warnings.every(({ code }) => code) && Number.isFinite(new Date(newest).getTime() + staleAt);
    return whole ? [{ ...published, partition }] : [];
  } catch {
    return [];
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

  async find(link: string): Promise<StoredReport | undefined> {
    const read = async (partition: number): Promise<Entry<Report>[]> =>
      entriesOf<Report>((await this.store.read(partition, 'reports', [link]))[0], partition);
    const entries = (await Promise.all(this.partitions().map(read))).flat();
    if (entries.length === 0) return undefined;
    const { chosen, split } = choose(entries);
    return { report: asOfNow(chosen, split), partition: chosen.partition };
  }

  /** A copy of a link's window and track record as last saved, which may be a few seconds newer than its report. */
  async stateOf({ report: { link }, partition }: StoredReport): Promise<Link> {
    const read = async (names: string[]): Promise<Map<string, Buffer | null>> => {
      const values = await this.store.read(partition, 'state', names);
      return new Map(names.map((name, index) => [name, values[index]]));
    };
    let fields = await read([headField(link)]);
    // The head says which blocks to read, and a checkpoint may move it on in between.
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      try {
        fields = await read(fieldsOf(link, readHead(link, fields)));
        return restoreWithoutInbox(link, fields, this.settingsFor(link));
      } catch (error) {
        if (error instanceof Unavailable) throw error;
      }
    }
    throw new Unavailable("the link's saved state cannot be read just now");
  }
}
