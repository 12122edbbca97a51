/** A port's classes with what predicts them, as a forecast and an admission both begin. */
import type { ClassQueue } from '../../queue/classes/class-queue.js';
import type { ForecastSettings } from '../assessment.js';
import type { PortTraffic } from '../port/offered.js';
import { SHORTEST_POLL_SECONDS } from '../port/port.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import { byBursts } from './by-bursts.js';
import { byReplay } from './by-replay.js';
import { heldBack } from './held-back.js';
import type { Predictor } from './predictor.js';
import { resolveClasses, type Member } from './resolve.js';
import { splitClasses } from './split.js';
import { withoutLoss } from '../what-if/grow.js';

export interface PortClasses {
  members: Member[];
  present: ClassQueue;
  predictor: Predictor;
  /** The slots hide the queues, so their bursts were inferred. */
  polled: boolean;
}

/** Whether a class's buffer, or the queue at which it is late, fills well within a slot. */
function hidesQueue({ offered, queue, bufferStated }: Member, slotSeconds: number): boolean {
  const { hiddenWithin } = TUNING.classes;
  if (!bufferStated && slotSeconds >= SHORTEST_POLL_SECONDS) return true;
  return queue.maxDelay < hiddenWithin || (queue.buffer > 0 && queue.buffer < hiddenWithin * average(offered));
}

/** With `growth` times the users. What was measured stays as it is. */
export function grownClasses(port: PortClasses, growth: number): PortClasses {
  if (growth === 1) return port;
  const { predictor, present } = port;
  const outcomes: Predictor['outcomes'] = (whatIf) =>
    predictor.outcomes({ ...whatIf, growth: growth * (whatIf.growth ?? 1) });
  const states: Predictor['states'] = () => {
    const [likely, cautious] = [false, true].map((each) => outcomes({ ...present, cautious: each }));
    return predictor.states().map((state, index) => {
      const key = (name: 'loss' | 'late'): number => Math.max(likely[index][name], growth > 1 ? state[name] : 0);
      const mostLate =
        state.basis === 'assumed'
          ? cautious[index].late
          : Math.max(key('late'), state.mostLate > state.late ? state.mostLate : 0);
      return {
        ...state,
        loss: key('loss'),
        late: key('late'),
        mostLate,
        overflowProbability: null,
        meanQueue: null,
        waits: [],
      };
    });
  };
  const members = port.members.map((member) => (growth < 1 ? { ...member, seen: withoutLoss(member.seen) } : member));
  return { ...port, members, predictor: { outcomes, states, levels: predictor.levels.map((level) => growth * level) } };
}

/** `usual` is the link's offered traffic less a past incident. Null for a link that is one queue with no delay target. */
export function portClasses(link: PortTraffic, usual: Float64Array, settings: ForecastSettings): PortClasses | null {
  const { capacity, horizon, slotSeconds } = settings;
  const { port } = link.possible;
  const classes = capacity === null ? [] : splitClasses(link, usual, settings);
  if (capacity === null || classes.length === 0) return null;
  const members = resolveClasses(classes, port, capacity, settings);
  const present = { service: capacity, classes: members.map(({ queue }) => queue) };
  const polled = !port.assumeSmooth && (port.smoothed || members.some((member) => hidesQueue(member, slotSeconds)));
  if (polled) return { members, present, polled, predictor: byBursts(members, present, port, settings) };
  const behindQueues =
    link.counted() === 'sent' ||
    (port.counted === null && port.sourceCounted !== 'offered' && members.some(({ lost }) => lost));
  const held = behindQueues ? heldBack(members, present, port.unit) : null;
  return { members, present, polled, predictor: byReplay(members, present, horizon, held) };
}
