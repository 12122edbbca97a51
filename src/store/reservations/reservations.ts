import { randomUUID } from 'node:crypto';

/** Reservations made until `since`, in epoch milliseconds, may be missing. */
export interface Doubt {
  since: number;
  why: string;
}

/** What has become of a link's reservations since the reader's revision. */
export interface ReservationChanges {
  /** A mark that changes whenever a reservation is added or removed. */
  revision: string;
  /** The reader's revision is no longer known, so these are all the entries. */
  whole: boolean;
  /** As stored, by id; null for one that is gone. */
  entries: Map<string, string | null>;
  doubt?: Doubt;
}

export interface NewEntry {
  id: string;
  value: string;
  /** The last time that a caller asked any of the link's reservations to stand until, in epoch milliseconds. */
  keepUntil: number;
  /** When this one is expected to lapse. */
  heldUntil: number;
}

/** Where reservations are kept: Redis, or its in-process twin. */
export interface Reservations {
  /** `known` is the revision that the reader last saw, or empty. */
  read(link: string, known: string): Promise<ReservationChanges>;
  /**
   * Removes the `lapsed` entries and adds one, unless any has changed since `revision` was read. That is what keeps two
   * requests from being judged against the same headroom.
   */
  add(link: string, revision: string, entry: NewEntry, lapsed: string[]): Promise<boolean>;
  /** Whether it was there. */
  release(link: string, id: string): Promise<boolean>;
  /** Removes all of a link's reservations, and its counts of answers. */
  forget(link: string): Promise<void>;
  forgetAnswers(link: string): Promise<void>;
  /** Puts back any of this replica's reservations that the store has lost. To be called every second. */
  restore?(): Promise<void>;
  /** Records that the store has lost writes, of which no running replica may know. */
  noteLoss?(): Promise<void>;
  /** Adds one to a count that all replicas share. */
  countAnswer(name: string): Promise<void>;
  answerCounts(): Promise<Map<string, number>>;
}

/** The names under which a link's answers are counted. */
export const countNames = (link: string): string[] => [`admitted:${link}`, `refused:${link}`];

interface LinkEntries {
  entries: Map<string, string>;
  /** Newest first: each revision, and the ids that it changed. */
  log: { revision: string; ids: string[] }[];
}

const REVISIONS_LOGGED = 100;

export class MemoryReservations implements Reservations {
  private readonly byLink = new Map<string, LinkEntries>();
  private readonly counts = new Map<string, number>();

  private reservationsOf(link: string): LinkEntries {
    return this.byLink.get(link) ?? { entries: new Map(), log: [] };
  }

  private logChange(link: string, { entries, log }: LinkEntries, ids: string[]): void {
    this.byLink.set(link, { entries, log: [{ revision: randomUUID(), ids }, ...log.slice(0, REVISIONS_LOGGED)] });
  }

  read(link: string, known: string): Promise<ReservationChanges> {
    const { entries, log } = this.reservationsOf(link);
    const behind = log.findIndex(({ revision }) => revision === known);
    const ids = behind < 0 ? [...entries.keys()] : log.slice(0, behind).flatMap((change) => change.ids);
    return Promise.resolve({
      revision: log.at(0)?.revision ?? '',
      whole: behind < 0,
      entries: new Map(ids.map((id) => [id, entries.get(id) ?? null])),
    });
  }

  add(link: string, revision: string, { id, value }: NewEntry, lapsed: string[]): Promise<boolean> {
    const held = this.reservationsOf(link);
    if ((held.log.at(0)?.revision ?? '') !== revision) return Promise.resolve(false);
    for (const each of lapsed) held.entries.delete(each);
    held.entries.set(id, value);
    this.logChange(link, held, [id, ...lapsed]);
    return Promise.resolve(true);
  }

  release(link: string, id: string): Promise<boolean> {
    const held = this.reservationsOf(link);
    const found = held.entries.delete(id);
    if (found) this.logChange(link, held, [id]);
    return Promise.resolve(found);
  }

  forget(link: string): Promise<void> {
    this.byLink.delete(link);
    return this.forgetAnswers(link);
  }

  forgetAnswers(link: string): Promise<void> {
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
