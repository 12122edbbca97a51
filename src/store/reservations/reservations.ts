/** A link's reservations as stored, by id, and a mark that changes whenever one is added. */
export interface ReservationSet {
  revision: string;
  entries: Map<string, string>;
}

/** Where reservations are kept: Redis, or its in-process twin. */
export interface Reservations {
  read(link: string): Promise<ReservationSet>;
  /**
   * Adds an entry and removes the `lapsed` ones, unless one has been added since `revision` was read. That is what
   * keeps two requests from being judged against the same headroom.
   */
  add(link: string, revision: string, entry: [id: string, value: string], lapsed: string[]): Promise<boolean>;
  /** Whether it was there. */
  release(link: string, id: string): Promise<boolean>;
  /** Removes all of a link's reservations, and its counts of answers. */
  forget(link: string): Promise<void>;
  /** Adds one to a count that all replicas share. */
  countAnswer(name: string): Promise<void>;
  answerCounts(): Promise<Map<string, number>>;
}

/** The names under which a link's answers are counted. */
export const countNames = (link: string): string[] => [`admitted:${link}`, `refused:${link}`];

export class MemoryReservations implements Reservations {
  private readonly byLink = new Map<string, ReservationSet>();
  private readonly counts = new Map<string, number>();

  private reservationsOf(link: string): ReservationSet {
    return this.byLink.get(link) ?? { revision: '0', entries: new Map() };
  }

  read(link: string): Promise<ReservationSet> {
    const { revision, entries } = this.reservationsOf(link);
    return Promise.resolve({ revision, entries: new Map(entries) });
  }

  add(link: string, revision: string, [id, value]: [string, string], lapsed: string[]): Promise<boolean> {
    const { revision: current, entries } = this.reservationsOf(link);
    if (current !== revision) return Promise.resolve(false);
    for (const each of lapsed) entries.delete(each);
    this.byLink.set(link, { revision: String(Number(current) + 1), entries: entries.set(id, value) });
    return Promise.resolve(true);
  }

  release(link: string, id: string): Promise<boolean> {
    return Promise.resolve(this.reservationsOf(link).entries.delete(id));
  }

  forget(link: string): Promise<void> {
    this.byLink.delete(link);
    for (const name of countNames(link)) this.counts.delete(name);
    return Promise.resolve();
  }

  countAnswer(name: string): Promise<void> {
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
    return Promise.resolve();
  }

  answerCounts(): Promise<Map<string, number>> {
    return Promise.resolve(this.counts);
  }
}
