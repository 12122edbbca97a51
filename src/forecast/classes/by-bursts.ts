/** Predicts the classes from polls: each learns its own bursts, at the load that it and the classes before it make. */
import type { ClassOutcome, ClassQueue, Trace } from '../../queue/classes/class-queue.js';
import { traceClasses } from '../../queue/classes/evaluate-classes.js';
import type { ForecastSettings } from '../assessment.js';
import { FEWEST_POLLS, queueInside } from '../bursts/forecast.js';
import { BUSY_POLL, inferBursts, type Inference } from '../bursts/infer.js';
import { loadsOf, lossOver, tailOver, type Loads } from '../bursts/loads.js';
import { newest } from '../candidates/level.js';
import type { Port } from '../port/port.js';
import { average, sum } from '../weighted.js';
import { asAlone } from './alone.js';
import type { ClassState, Predictor, WhatIf } from './predictor.js';
import type { Member } from './resolve.js';

/** Within this ratio, the newer of two horizons says more. */
const BUSIER = 1.1;

/** The polls of one class under a what-if. */
interface Polled {
  trace: Trace;
  capacity: number;
  loads: Loads;
  meanLoad: number;
  /** The mean of its own traffic, and of what the others leave it. */
  own: number;
  service: number;
}

function tracePolls(polls: Float64Array[], whatIf: WhatIf): Trace[] {
  const { growth = 1, scale = 1, added, service, classes } = whatIf;
  const traffic = polls.map((slots, index) => ({
    slots,
    scale: scale * growth,
    offset: scale * (added?.[index] ?? 0),
  }));
  return traceClasses(traffic, { service, classes: classes.map((each) => ({ ...each, buffer: 0 })) });
}

function polledUnder(polls: Float64Array[], whatIf: WhatIf): Polled[] {
  return tracePolls(polls, whatIf).map((trace, index) => {
    const { capacity, load } = asAlone(trace, whatIf, index);
    const [own, service] = [average(trace.offered), average(trace.service)];
    return { trace, capacity, loads: loadsOf(load), meanLoad: average(load), own, service };
  });
}

/** Null for a class that carries nothing. A sample of the whole link speaks only for a port of one class. */
function inferFor(
  member: Member,
  trace: Trace,
  index: number,
  present: ClassQueue,
  link: Port,
  settings: ForecastSettings,
): Inference | null {
  if (average(member.offered) === 0) return null;
  const { capacity, load } = asAlone(trace, present, index);
  const sample = present.classes.length === 1 ? link.sample : undefined;
  const port = { ...link, capacities: undefined, sample, bufferStated: member.bufferStated };
  const busy = Math.max(load.toSorted()[Math.floor(BUSY_POLL * (load.length - 1))], average(load));
  const scope = { ...settings, capacity, buffer: member.queue.buffer, target: member.target };
  return inferBursts({ ...member, offered: load, possible: { port } }, busy, scope);
}

function outcomeOf(
  inference: Inference | null,
  member: Member,
  polled: Polled,
  maxDelay: number,
  cautious: boolean,
): ClassOutcome {
  const { trace, capacity, loads, meanLoad, own, service } = polled;
  if (own === 0) return { loss: 0, late: 0 };
  const lateFrom = maxDelay * service;
  const canBeLate = maxDelay < Infinity && (!member.bufferStated || lateFrom < member.queue.buffer);
  const overloaded = trace.offered.reduce((total, count, poll) => total + (trace.lost[poll] > 0 ? count : 0), 0);
  const loss = average(trace.lost) / own;
  const asTheyAre = { loss, late: canBeLate ? overloaded / trace.offered.length / own - loss : 0 };
  // Assumed bursts are too loose a guess for anything but a safe margin.
  if (!inference || (inference.basis === 'assumed' && !cautious)) return asTheyAre;
  const bursts = cautious ? inference.cautious : inference.likeliest;
  const lost = Math.min(
    Math.max((lossOver(bursts, loads, capacity, inference.scope.buffer) * meanLoad) / own, loss),
    1,
  );
  // While a queue stays long, traffic arrives about as fast as it is sent.
  const late = canBeLate && lateFrom > 0 ? (tailOver(bursts, loads, capacity, lateFrom) * capacity) / meanLoad : 0;
  return { loss: lost, late: Math.min(Math.max(late, asTheyAre.late), 1 - lost) };
}

/** Of the last two, so that a night or a weekend does not speak for the day that follows. */
function busierHorizon(window: Float64Array[], horizon: number): Float64Array[] {
  const last = window.map((counts) => newest(counts, horizon));
  const before = window.map((counts) => newest(counts, 2 * horizon).subarray(0, horizon));
  return sum(before.map(average)) > sum(last.map(average)) * BUSIER ? before : last;
}

/** Those in which the port, or any class, was busiest. A capacity is not safe if it drops in each day's busy hour. */
function busiestPolls(polls: Float64Array[]): Float64Array[] {
  const totals = polls[0].map((_, poll) => sum(polls.map((counts) => counts[poll])));
  const top = (counts: Float64Array): number[] =>
    Array.from(counts.keys())
      .filter((poll) => counts[poll] > 0)
      .sort((one, other) => counts[other] - counts[one])
      .slice(0, Math.ceil((1 - BUSY_POLL) * counts.length));
  const chosen = [...new Set([totals, ...polls].flatMap(top))];
  return chosen.length > 0 ? polls.map((counts) => Float64Array.from(chosen, (poll) => counts[poll])) : polls;
}

export function byBursts(members: Member[], present: ClassQueue, port: Port, settings: ForecastSettings): Predictor {
  const window = members.map(({ offered }) => offered);
  const inferences = tracePolls(window, present).map((trace, index) =>
    inferFor(members[index], trace, index, present, port, settings),
  );
  const polls = busierHorizon(window, Math.max(settings.horizon, FEWEST_POLLS));
  const busiest = busiestPolls(polls);

  const outcomes = (whatIf: WhatIf): ClassOutcome[] =>
    polledUnder(whatIf.cautious ? busiest : polls, whatIf).map((polled, index) =>
      outcomeOf(inferences[index], members[index], polled, whatIf.classes[index].maxDelay, whatIf.cautious ?? false),
    );

  const stateOf = (polled: Polled, index: number): ClassState => {
    const [member, inference, { capacity, loads, service }] = [members[index], inferences[index], polled];
    const [likely, cautious] = [false, true].map((each) =>
      outcomeOf(inference, member, polled, member.queue.maxDelay, each),
    );
    const learned = inference && inference.basis !== 'assumed' ? inference : null;
    const inside =
      learned && service > 0 && member.bufferStated
        ? queueInside(learned, loads, capacity, { slotSeconds: 1, target: member.target })
        : null;
    const dropped = member.seen.usualLoss.horizon;
    return {
      ...likely,
      loss: Math.max(likely.loss, dropped),
      overflowProbability: learned && tailOver(learned.likeliest, loads, capacity, learned.scope.buffer),
      meanQueue: inside?.meanQueue ?? null,
      waits: inside?.delay.map(({ seconds }) => (seconds * capacity) / service) ?? [],
      basis: inference?.basis ?? 'slots',
      service,
      mostLate: learned ? likely.late : cautious.late,
      lossUnseen: !learned && (!member.lost || port.partialDrops),
      unexplained: dropped > member.target && likely.loss < dropped / 10,
      measuredLate: null,
      lastHorizon: { loss: member.lost && dropped, late: null },
    };
  };
  return { outcomes, levels: polls.map(average), states: () => polledUnder(polls, present).map(stateOf) };
}
