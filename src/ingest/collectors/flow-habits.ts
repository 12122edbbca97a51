/** Names an exporter's habits that misplace its traffic. One flow shows none of them: most of a link's must. */
import type { Source } from './presets.js';
import type { Flow } from './samples.js';
import type { RaiseWarning } from './warnings.js';

/** Of one link's recent flows. Packets are those that the exporter saw, before any scaling. */
export interface Habits {
  flows: number;
  /** Flows that left by the interface that they came in on, and that ended on a whole second. */
  hairpins: number;
  wholeSeconds: number;
  packets: number;
  /** The packets of large flows that began when they ended. */
  instantPackets: number;
}

const FLOWS_REMEMBERED = 4096;
const LARGE_FLOW_PACKETS = 20;
const NEARLY_ALL = 0.9;
const FEWEST_TIMES = 8;
/** An sFlow agent may hold a sample this long, and the sample then bears its datagram's time. */
const SFLOW_HOLD_MS = 1000;

export function newHabits(): Habits {
  return { flows: 0, hairpins: 0, wholeSeconds: 0, packets: 0, instantPackets: 0 };
}

/** `seen` is the number of the flow's packets that the exporter saw. */
export function checkHabits(habits: Habits, flow: Flow, seen: number, source: Source, raise: RaiseWarning): void {
  const { link, start, time } = flow;
  if (habits.flows >= FLOWS_REMEMBERED) for (const sum of Object.keys(habits) as (keyof Habits)[]) habits[sum] /= 2;
  habits.flows++;
  if (flow.hairpin && ++habits.hairpins > NEARLY_ALL * habits.flows) raise(link, 'same-interface');
  // pmacct's times are those of its bins.
  if (source.preset === 'pmacct') return;

  habits.packets += seen;
  if (start === time && seen >= LARGE_FLOW_PACKETS) {
    habits.instantPackets += seen;
    if (2 * habits.instantPackets > habits.packets) raise(link, 'instant-flows', seen);
  }
  if (time % 1000 === 0) habits.wholeSeconds++;
  const rounded = habits.wholeSeconds >= Math.max(FEWEST_TIMES, NEARLY_ALL * habits.flows);
  if (source.slot < SFLOW_HOLD_MS && (flow.sflow || rounded)) raise(link, 'coarse-times');
}
