import { formatPercent } from '../../units/format.js';
import type { ReadOptions } from '../files/source.js';
import { fingerprint, type Frame } from './ip-header.js';

/** Of every `every` packets, the first `size` are compared. */
const SAMPLE = { size: 2048, every: 65_536 };
/** A mirror's copies come together. A retransmission comes later, and a generator repeats one packet far more often. */
const COPIES = { withinSeconds: 0.005, most: 4 };
const WORTH_WARNING = { packets: 8, share: 0.1 };

/** Notices packets that were captured more than once, as on a mirror of both sides of a switch or with `-i any`. */
export class DuplicateWatcher {
  private readonly seen = new Map<number, { first: number; last: number; count: number }>();
  private packets = 0;
  private warned = false;

  constructor(private readonly warn: ReadOptions['warn']) {}

  add(seconds: number, frame: Frame): void {
    const place = this.packets++ % SAMPLE.every;
    if (place === SAMPLE.size) this.judge();
    const hash = place < SAMPLE.size && !this.warned ? fingerprint(frame) : null;
    if (hash === null) return;
    const { first = seconds, count = 0 } = this.seen.get(hash) ?? {};
    this.seen.set(hash, { first, last: seconds, count: count + 1 });
  }

  /** Judges the packets since the last call. */
  judge(): void {
    let [all, copies] = [0, 0];
    for (const { first, last, count } of this.seen.values()) {
      all += count;
      if (count <= COPIES.most && Math.abs(last - first) <= COPIES.withinSeconds) copies += count - 1;
    }
    this.seen.clear();
    if (copies < Math.max(WORTH_WARNING.packets, WORTH_WARNING.share * all)) return;
    this.warned = true;
    this.warn(
      'duplicate-packets',
      `${formatPercent(copies / all)} of a sample of packets are copies, as a mirror port or tcpdump -i any makes. They ` +
        'were counted, so the traffic is too high; capture one direction of one interface, or remove them with editcap -d',
    );
  }
}
