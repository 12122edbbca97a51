import { formatDuration } from '../../units/format.js';
import type { ReadOptions } from '../files/source.js';

/** Packets from several queues of one card are out of order by far less, and one stray packet is no step. */
const STEP_BACK = { seconds: 0.05, packets: 4 };
/** A step ahead is a silence of some length, many times any other but a second step, amid steady traffic. */
const STEP_AHEAD = { seconds: 2, times: 20, packetsAround: 20 };
/** A sender whose IP identifiers moved on by more than this sent packets during a silence, so the silence was real. */
const MOST_UNSEEN = 16;

interface Silence {
  seconds: number;
  packet: number;
  place: string;
  unseen: boolean;
}

function skipsPackets(before: number, after: number): boolean {
  const sameSource = Math.floor(before / 2 ** 16) === Math.floor(after / 2 ** 16);
  return sameSource && (after - before + 2 ** 16) % 2 ** 16 > MOST_UNSEEN;
}

/** Notices that the clock was set while one interface was being captured. */
export class ClockWatcher {
  private last = NaN;
  private sequence = NaN;
  private packets = 0;
  private back: { from: number; seconds: number; place: string; packets: number } | null = null;
  /** The three longest, longest first. */
  private silences: Silence[] = [];

  constructor(private readonly warn: ReadOptions['warn']) {}

  /** `sequence` is that of `sequenceOf`, or NaN. */
  add(seconds: number, sequence: number, place: () => string): void {
    const step = seconds - this.last;
    if (step < -STEP_BACK.seconds) this.back = { from: this.last, seconds: -step, place: place(), packets: 0 };
    if (this.back) this.followStepBack(this.back, seconds);
    if (step > (this.silences.at(2)?.seconds ?? 0)) {
      const unseen = skipsPackets(this.sequence, sequence);
      const silence = { seconds: step, packet: this.packets, place: place(), unseen };
      this.silences = [...this.silences, silence].sort((a, b) => b.seconds - a.seconds).slice(0, 3);
    }
    this.last = seconds;
    this.sequence = sequence;
    this.packets++;
  }

  private followStepBack(back: NonNullable<ClockWatcher['back']>, seconds: number): void {
    if (seconds < back.from && ++back.packets < STEP_BACK.packets) return;
    this.back = null;
    if (seconds >= back.from) return;
    this.warn(
      'clock-jump',
      `the time steps back by ${formatDuration(back.seconds)} at ${back.place}. If the clock was set, two stretches of ` +
        'traffic overlap and make a false burst; split the capture there',
    );
  }

  /** A step ahead can be told only from all of the other silences. */
  finish(): void {
    const usual = this.silences.at(2)?.seconds ?? Infinity;
    for (const { seconds, packet, place, unseen } of this.silences) {
      const amid = Math.min(packet, this.packets - packet) >= STEP_AHEAD.packetsAround;
      if (unseen || !amid || seconds < Math.max(STEP_AHEAD.seconds, STEP_AHEAD.times * usual)) continue;
      this.warn(
        'clock-jump',
        `steady traffic stops for ${formatDuration(seconds)} before ${place}. If the clock jumped or the capture ` +
          'paused, that silence is not real and the mean is too low; split the capture there',
      );
    }
  }
}
