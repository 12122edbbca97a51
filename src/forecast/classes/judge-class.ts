/** The verdict on one class, or on the delay of a link that is one queue. */
import { formatAdvisedRate, formatDuration, formatEstimate, formatShare } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { ForecastSettings } from '../assessment.js';
import { recentSlots } from '../port/dropping.js';
import type { Verdict } from '../verdict-status.js';
import { average } from '../weighted.js';
import type { ClassForecast } from './forecast-classes.js';
import type { Member } from './resolve.js';

interface Judged {
  member: Member;
  forecast: ClassForecast;
  settings: ForecastSettings;
  unit: Unit;
}

function cureText({ forecast: { cure }, settings, unit }: Judged): string {
  if (!cure) return '';
  return 'weight' in cure
    ? ` With a weight of ${cure.weight}, every class meets its target.`
    : ` It needs a ceiling of ${formatAdvisedRate(cure.ceiling / settings.slotSeconds, unit)}.`;
}

function lateText({ member, forecast, settings }: Judged): string {
  const share = formatEstimate(forecast.late, member.target / 1000, formatShare);
  return `${share} of the traffic is forecast to wait over ${formatDuration(member.queue.maxDelay * settings.slotSeconds)}`;
}

const sentence = (text: string): string => text[0].toUpperCase() + text.slice(1);

function ahead(judged: Judged, lossCounts: boolean): Omit<Verdict, 'cause'> {
  const { member, forecast } = judged;
  const { target, queue, seen } = member;
  const [mean, cure] = [average(member.offered), cureText(judged)];
  const theTarget = `the target of ${formatShare(target)}`;
  const loss = `loss is forecast at ${formatEstimate(forecast.loss, target / 1000, formatShare)}`;
  const hasDelay = queue.maxDelay < Infinity;
  if (mean === 0) return { status: 'idle', reason: 'It carried no traffic.' };
  const missed = [
    ...(lossCounts && forecast.loss > target ? [loss] : []),
    ...(forecast.late > target ? [lateText(judged)] : []),
  ];
  if (missed.length > 0) {
    const overloaded = lossCounts && mean >= forecast.service;
    const why = overloaded ? ' It is offered more than the port leaves it.' : '';
    return {
      status: overloaded ? 'overloaded' : 'at-risk',
      reason: `${sentence(missed.join(' and '))}, above ${theTarget}.${why}${cure}`,
    };
  }
  if (lossCounts && forecast.lossUnseen) {
    return { status: 'unknown', reason: "What it sent cannot show what it dropped. Count the queue's drops." };
  }
  if (hasDelay && forecast.mostLate > target) {
    const reason =
      forecast.basis === 'slots'
        ? "What was sent cannot show how long traffic waited while the port was busy. Count the queue's backlog."
        : "The slots hide the bursts that make traffic wait. Collect the queue's watermark or backlog, or give a sample.";
    return { status: 'unknown', reason };
  }
  const figures = sentence([...(lossCounts ? [loss] : []), ...(hasDelay ? [lateText(judged)] : [])].join(' and '));
  const dropped = Math.max(seen.usualLoss.horizon, seen.usualLoss.window);
  if (lossCounts && dropped > target) {
    return {
      status: 'marginal',
      reason: `${figures}, within ${theTarget}, but it has dropped ${formatShare(dropped)}.${cure}`,
    };
  }
  return forecast.safe
    ? { status: 'within-target', reason: `${figures}, against ${theTarget}.` }
    : { status: 'marginal', reason: `${figures}, within ${theTarget}, but with no safe margin.${cure}` };
}

/** A link that is one queue has its loss judged as any link has, so there only the delay is. */
export function judgeClass(judged: Judged): Verdict {
  const { member, settings } = judged;
  const lossCounts = member.name !== '';
  const { status, reason } = ahead(judged, lossCounts);
  const failing = status === 'overloaded' || status === 'at-risk';
  const lost = member.seen.recentLossRatio ?? 0;
  if (!lossCounts || !member.seen.dropping || lost <= member.target) {
    return { status, cause: failing || status === 'marginal' ? 'forecast' : null, reason };
  }
  const span = formatDuration(recentSlots(settings.slotSeconds) * settings.slotSeconds);
  const now = `It is dropping: it lost ${formatShare(lost)} of its packets in the last ${span}`;
  return failing
    ? { status, cause: 'dropping', reason: `${now}. ${reason}` }
    : { status: 'at-risk', cause: 'dropping', reason: `${now}, above the target of ${formatShare(member.target)}.` };
}
