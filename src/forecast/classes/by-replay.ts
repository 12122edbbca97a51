/** Predicts the classes from slots that show their queues, by replaying them together. */
import type { ClassOutcome, ClassQueue, ClassTraffic, Trace } from '../../queue/classes/class-queue.js';
import { evaluateClasses, traceClasses } from '../../queue/classes/evaluate-classes.js';
import { outcomeOf, waitsOf } from '../../queue/classes/trace.js';
import { newest } from '../candidates/level.js';
import { jointTotals } from '../port/port.js';
import { DELAY_PERCENTILES } from '../report/delay.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import type { HeldBack } from './held-back.js';
import type { ClassState, Predictor, WhatIf } from './predictor.js';
import type { Member } from './resolve.js';
import { steadySpan } from './steady-span.js';

const { mostCorrection } = TUNING.classes;

/** Many users' mean grows with their number, and their swings with its root. */
function trafficIn(classes: Float64Array[], means: number[], { growth = 1, scale = 1, added }: WhatIf): ClassTraffic[] {
  return classes.map((slots, index) => ({
    slots,
    scale: scale * Math.sqrt(growth),
    offset: scale * ((growth - Math.sqrt(growth)) * means[index] + (added?.[index] ?? 0)),
  }));
}

/** What the counters show of the newest `slots`: null where they do not. The service is the `replayed` one. */
function counted({ offered, lost, backlog, queue }: Member, replayed: Trace, slots: number): ClassState['lastHorizon'] {
  const part = (values: Float64Array): Float64Array => newest(values, slots);
  const [dropped, total] = lost ? jointTotals(part(lost), part(offered)) : [0, 0];
  const loss = total > 0 ? Math.min(dropped / total, 1) : null;
  if (!backlog || part(backlog).every(Number.isNaN)) return { loss, late: null };
  const known = (values: Float64Array): Float64Array => part(values).map((value) => value || 0);
  const trace = {
    offered: part(offered),
    lost: known(lost ?? new Float64Array(offered.length)),
    queued: known(backlog),
  };
  const service = part(replayed.service).map((available, slot) => {
    const sent = trace.offered[slot] - trace.lost[slot] - trace.queued[slot] + (trace.queued[slot - 1] || 0);
    return trace.queued[slot] > 0 && trace.queued[slot - 1] > 0 ? Math.max(sent, 0) : Math.max(sent, available);
  });
  return { loss, late: outcomeOf({ ...trace, service }, queue.maxDelay).late };
}

/** The factor by which a replay is brought to what was counted. A few drops on either side do not set it. */
function correction(replayed: number, seen: number | null, target: number): number {
  return seen === null ? 1 : (seen + target / 10) / (replayed + target / 10);
}

/** `held` is there where the counts were taken behind the queues. */
export function byReplay(members: Member[], present: ClassQueue, horizon: number, held: HeldBack[] | null): Predictor {
  const window = members.map(({ offered }, index) => held?.[index].offered ?? offered);
  const span = steadySpan(window, horizon);
  const steady = window.map((counts) => newest(counts, span));
  const [windowMeans, levels] = [window.map(average), steady.map(average)];
  const traces = traceClasses(
    window.map((slots) => ({ slots })),
    present,
  );
  const { length } = window[0];
  const replayedOver = (index: number, slots: number): ClassOutcome => {
    const { offered, lost, queued, service } = traces[index];
    const part = (values: Float64Array): Float64Array => newest(values, slots);
    return outcomeOf(
      { offered: part(offered), lost: part(lost), queued: part(queued), service: part(service) },
      present.classes[index].maxDelay,
    );
  };
  const seen = members.map((member, index) => counted(member, traces[index], length));
  const factors = members.map(({ target }, index) => {
    const { loss, late } = replayedOver(index, length);
    return { loss: correction(loss, seen[index].loss, target), late: correction(late, seen[index].late, target) };
  });

  /** A rise in level is followed at once, and a fall halfway until it has filled the window. */
  const outcomes = (whatIf: WhatIf): ClassOutcome[] => {
    const lately = evaluateClasses(trafficIn(steady, levels, whatIf), whatIf);
    const overall = span < length ? evaluateClasses(trafficIn(window, windowMeans, whatIf), whatIf) : lately;
    return lately.map((outcome, index) => {
      const expected = (key: keyof ClassOutcome): number => {
        const factor = Math.min(Math.max(factors[index][key], 1 / mostCorrection), mostCorrection);
        const replayed = Math.max(outcome[key], (outcome[key] + overall[index][key]) / 2);
        // On the odds, so that no share passes 1.
        return (factor * replayed) / (1 + (factor - 1) * replayed);
      };
      return { loss: expected('loss'), late: expected('late') };
    });
  };

  const stateOf = (expected: ClassOutcome, index: number): ClassState => {
    const [member, trace, back] = [members[index], traces[index], held?.[index]];
    const { target, queue } = member;
    const worse = (key: keyof ClassOutcome): number => {
      const share = seen[index][key] ?? 0;
      return factors[index][key] > mostCorrection && share > target ? share : 0;
    };
    const [loss, late] = [Math.max(expected.loss, worse('loss')), Math.max(expected.late, worse('late'))];
    const unseen = back && seen[index].late === null && back.queued > target;
    const service = average(trace.service);
    const tooShallow =
      member.bufferStated && queue.buffer <= queue.maxDelay * trace.service.reduce((a, b) => Math.min(a, b));
    const last = counted(member, trace, horizon);
    const replayed = replayedOver(index, horizon);
    const part = (values: Float64Array): Float64Array => newest(values, Math.max(span, horizon));
    const steadyTrace = {
      offered: part(trace.offered),
      lost: part(trace.lost),
      queued: part(trace.queued),
      service: part(trace.service),
    };
    return {
      loss,
      late,
      overflowProbability: unseen ? null : average(steadyTrace.lost.map(Math.sign)),
      meanQueue: unseen ? null : average(steadyTrace.queued),
      waits: unseen ? [] : waitsOf(steadyTrace, DELAY_PERCENTILES),
      basis: 'slots',
      service,
      mostLate: unseen && !tooShallow ? Math.max(back.mayBeLate, late) : late,
      lossUnseen: Boolean(unseen) && !member.lost,
      unexplained: worse('loss') + worse('late') > 0,
      measuredLate: seen[index].late ?? (unseen ? null : replayedOver(index, length).late),
      lastHorizon: {
        loss: last.loss ?? (unseen ? null : replayed.loss),
        late: last.late ?? (unseen ? null : replayed.late),
      },
    };
  };
  return { outcomes, levels, states: () => outcomes(present).map(stateOf) };
}
