/** Tells a collector that was down from an exporter that had nothing to say, by the exporter's sequence numbers. */

/** The export packet that carried a flow. */
export interface Datagram {
  /** An exporter numbers each of its observation domains apart. */
  stream: string;
  sequence: number;
  /** sFlow and NetFlow v9 number their datagrams. NetFlow v5 and IPFIX number their records. */
  numbering: 'sflow' | 'datagrams' | 'records';
  /** By the collector's clock. */
  receivedAt: number;
}

/** A spell's first or last datagram, and how many flows it had. */
interface End {
  receivedAt: number;
  sequence: number;
  flows: number;
}

/** Datagrams with no silence between them. The delays are from the flows' ends, and from their starts, to receipt. */
interface Spell {
  first: End;
  last: End;
  leastDelay: number;
  mostDelay: number;
}

export interface Stream {
  numbering: Datagram['numbering'];
  /** Oldest first. */
  spells: Spell[];
}

/** By the exporter's clock. */
export interface Outage {
  from: number;
  to: number;
}

const SILENCE_MS = 2000;
const STEADY_MS = 5000;
const MOST = { streams: 64, spells: 1024 };
/** Templates, options and counters take numbers too, and reach Kafka as nothing. */
const UNSEEN = { datagrams: 2, records: 8, countersASecond: 2 };

const advance = (from: End, to: End): number => (to.sequence - from.sequence) >>> 0;
const order = (one: End, other: End): number => one.receivedAt - other.receivedAt || one.sequence - other.sequence;

function outer(one: End, other: End, way: 1 | -1): End {
  if (one.sequence === other.sequence && one.receivedAt === other.receivedAt)
    return { ...one, flows: one.flows + other.flows };
  return way * order(one, other) > 0 ? one : other;
}

function join(one: Spell, other: Spell): Spell {
  return {
    first: outer(one.first, other.first, -1),
    last: outer(one.last, other.last, 1),
    leastDelay: Math.min(one.leastDelay, other.leastDelay),
    mostDelay: Math.max(one.mostDelay, other.mostDelay),
  };
}

/** Notes the datagram of a flow from `start` to `end`. They may come in any order. */
export function noteDatagram(streams: Map<string, Stream>, datagram: Datagram, start: number, end: number): void {
  const { stream, numbering, sequence, receivedAt } = datagram;
  if (!streams.has(stream) && streams.size < MOST.streams) streams.set(stream, { numbering, spells: [] });
  const spells = streams.get(stream)?.spells;
  if (!spells) return;
  const only = { receivedAt, sequence, flows: 1 };
  const own = { first: only, last: only, leastDelay: receivedAt - end, mostDelay: receivedAt - start };
  const after = 1 + spells.findLastIndex(({ first }) => first.receivedAt < receivedAt + SILENCE_MS);
  const near = 1 + spells.findLastIndex(({ last }) => last.receivedAt <= receivedAt - SILENCE_MS);
  spells.splice(near, after - near, spells.slice(near, after).reduce(join, own));
  if (spells.length > MOST.spells) spells.shift();
}

/** A number that fell, as when the exporter began again, counts as a leap. */
function wereLost({ first, last }: Spell, next: End, numbering: Stream['numbering']): boolean {
  const skipped = advance(last, next) - 1;
  if (numbering === 'records') return skipped > last.flows + next.flows + UNSEEN.records;
  if (skipped <= UNSEEN.datagrams) return false;
  if (numbering === 'datagrams') return true;
  // An idle sFlow agent goes on sending counters, but more slowly than it was sending samples.
  const [silence, before] = [next.receivedAt - last.receivedAt, last.receivedAt - first.receivedAt];
  const keptPace = before >= STEADY_MS && skipped / silence > advance(first, last) / before / 4;
  return keptPace || skipped > (UNSEEN.countersASecond * silence) / 1000;
}

/** The times that lost datagrams may have had flows in. A flow reaches back as far as others did, up to `lateness`. */
export function outagesOf(streams: Map<string, Stream>, lateness: number): Outage[] {
  return [...streams.values()].flatMap(({ numbering, spells }) =>
    spells.slice(1).flatMap(({ first, leastDelay, mostDelay }, at) => {
      const before = spells[at];
      if (!wereLost(before, first, numbering)) return [];
      const reach = Math.min(Math.max(before.mostDelay, mostDelay), leastDelay + lateness);
      return [{ from: before.last.receivedAt - reach, to: first.receivedAt - leastDelay }];
    }),
  );
}

/** Forgets the silences that ended before `time`. */
export function forgetSilences(streams: Map<string, Stream>, time: number): void {
  for (const { spells } of streams.values()) {
    while (spells.length > 1 && spells[1].first.receivedAt - spells[1].leastDelay < time) spells.shift();
  }
}
