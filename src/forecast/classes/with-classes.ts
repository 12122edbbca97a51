/** Lays the forecast of a port's classes, or of a link's delay, over that of its slots as one queue. */
import { formatAdvisedRate, formatShare } from '../../units/format.js';
import { quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import { raised, type Warning } from '../../units/warning.js';
import type { Assessment, Forecast, ForecastSettings } from '../assessment.js';
import { DELAY_PERCENTILES } from '../report/delay.js';
import { worstOf, type Verdict } from '../verdict-status.js';
import { average, sum } from '../weighted.js';
import type { ClassReport } from './class-report.js';
import type { ClassesForecast } from './forecast-classes.js';
import { judgeClass } from './judge-class.js';
import type { PortClasses } from './port-classes.js';
import { classAccuracy } from './score.js';
import { withoutAdvice } from '../verdict.js';

/** Below this share of the link's traffic, the classes cannot speak for the port. */
const LEAST_COVERED = 0.9;

/** These are about the slots as one queue, which a port with classes is not. */
const OF_ONE_QUEUE = [
  'slot-too-coarse',
  'queue-unseen',
  'loss-at-every-load',
  'deeper-queue',
  'early-drops',
  'saturated',
  'horizon-too-short',
  'no-queue-range',
  'models-disagree',
  'unbounded-queue',
];

type Forecasted = Assessment & { forecast: Forecast };

function reportsOf(
  { members, predictor }: PortClasses,
  all: ClassesForecast,
  settings: ForecastSettings,
  unit: Unit,
): ClassReport[] {
  const { slotSeconds } = settings;
  const rate = (amount: number): number | null => (amount > 0 && amount < Infinity ? amount / slotSeconds : null);
  return members.map((member, index) => {
    const forecast = all.classes[index];
    const { name, target, seen, queue } = member;
    const { overflowProbability, meanQueue, basis, cure } = forecast;
    const hasDelay = queue.maxDelay < Infinity;
    const lateKnown = hasDelay && (forecast.late > target || forecast.mostLate <= target);
    return {
      name,
      verdict: judgeClass({ member, forecast, settings, unit }),
      settings: {
        ...{
          priority: queue.priority,
          weight: queue.weight,
          assured: rate(queue.assured),
          ceiling: rate(queue.ceiling),
        },
        ...{ buffer: queue.buffer, target, maxDelaySeconds: hasDelay ? queue.maxDelay * slotSeconds : null },
      },
      measured: {
        rate: predictor.levels[index] / slotSeconds,
        lossRatio: seen.lossRatio,
        recentLossRatio: seen.recentLossRatio,
        lateRatio: hasDelay ? forecast.measuredLate : null,
      },
      forecast: {
        ...{ overflowProbability, meanQueue, basis },
        lossRatio: forecast.lossUnseen && forecast.loss <= target ? null : forecast.loss,
        lateRatio: lateKnown ? forecast.late : null,
        delay: forecast.waits.flatMap((slots, at) =>
          slots < Infinity ? { percentile: DELAY_PERCENTILES[at], seconds: slots * slotSeconds } : [],
        ),
        cure: cure && ('ceiling' in cure ? { ceiling: cure.ceiling / slotSeconds } : cure),
      },
      accuracy: classAccuracy(all.record.classes[index]),
    };
  });
}

/** The capacity is advised where no cheaper cure does without it. */
function withAdvice(verdict: Verdict, safe: number, capacity: number, cured: boolean, unit: Unit): Verdict {
  if (verdict.status === 'unknown' || verdict.status === 'idle' || (verdict.cause && safe <= capacity)) return verdict;
  if (verdict.status === 'within-target' && safe > capacity) {
    return withAdvice(
      { status: 'marginal', cause: 'forecast', reason: `${verdict.reason} There is no safe margin.` },
      safe,
      capacity,
      cured,
      unit,
    );
  }
  return {
    ...verdict,
    reason: `${verdict.reason} ${cured ? 'Otherwise a' : 'A'} safe capacity is ${formatAdvisedRate(safe, unit)}.`,
  };
}

function withDelay(
  link: Forecasted,
  report: ClassReport,
  all: ClassesForecast,
  settings: ForecastSettings,
  unit: Unit,
): Assessment {
  const { slotSeconds, capacity } = settings;
  const { forecast } = link;
  const safeCapacity = Math.max(forecast.safeCapacity ?? 0, all.safe / slotSeconds);
  const ofLoss = withoutAdvice(link.verdict);
  const [worst, other] =
    worstOf([report.verdict, ofLoss]) === ofLoss ? [ofLoss, report.verdict] : [report.verdict, ofLoss];
  const verdict = other.status === worst.status ? { ...worst, reason: `${worst.reason} ${other.reason}` } : worst;
  const { predictedLate, realisedLate } = report.accuracy;
  const limits = [forecast.growthLimit, all.growthLimit].filter((limit) => limit !== null);
  return {
    ...link,
    verdict: withAdvice(verdict, safeCapacity, (capacity ?? 0) / slotSeconds, false, unit),
    measured: { ...link.measured, lateRatio: report.measured.lateRatio },
    forecast: {
      ...forecast,
      lateRatio: report.forecast.lateRatio,
      requiredCapacity: Math.max(forecast.requiredCapacity ?? 0, all.required / slotSeconds),
      safeCapacity,
      // A deeper buffer makes nothing less late.
      requiredBuffer: report.verdict.cause ? null : forecast.requiredBuffer,
      growthLimit: limits.length === 2 ? Math.min(...limits) : null,
    },
    accuracy: { ...link.accuracy, predictedLate, realisedLate },
  };
}

function classWarnings({ members }: PortClasses, all: ClassesForecast, covered: number): Warning[] {
  const names = (holds: (index: number) => boolean): string =>
    members.flatMap(({ name }, index) => (holds(index) ? quoted(name) : [])).join(', ');
  const undescribed = members.length > 1 ? names((index) => !members[index].described) : '';
  const unsized = names((index) => !members[index].bufferStated);
  const unexplained = names((index) => all.classes[index].unexplained);
  return raised([
    [
      'scheduler-assumed',
      undescribed !== '',
      `No priority or weight is set for ${undescribed}: such classes are taken to share equally, after all others.`,
    ],
    [
      'class-buffer-assumed',
      unsized !== '',
      `No buffer is set for ${unsized}, so one is assumed. Each class's settings give it.`,
    ],
    [
      'class-unexplained',
      unexplained !== '',
      `The scheduler does not explain what ${unexplained} lost or queued, so the capacities are lower bounds. Check the class's settings, and look for a policer.`,
    ],
    [
      'classes-incomplete',
      covered < LEAST_COVERED,
      `The classes hold ${formatShare(covered)} of the link's traffic, so the port is also judged as one queue.`,
    ],
  ]);
}

/** The mean of the classes' shares by their traffic; null if any that carries traffic has none. */
function overall(classes: ClassReport[], share: (report: ClassReport) => number | null): number | null {
  const busy = classes.filter(({ measured }) => measured.rate > 0);
  if (busy.length === 0 || busy.some((report) => share(report) === null)) return null;
  return (
    sum(busy.map((report) => report.measured.rate * (share(report) ?? 0))) /
    sum(busy.map(({ measured }) => measured.rate))
  );
}

export function withClasses(
  link: Forecasted,
  port: PortClasses,
  all: ClassesForecast,
  settings: ForecastSettings,
  unit: Unit,
): Assessment {
  const classes = reportsOf(port, all, settings, unit);
  if (classes[0].name === '') return withDelay(link, classes[0], all, settings, unit);
  const { slotSeconds, capacity } = settings;
  const covered = sum(port.members.map(({ offered }) => average(offered))) / (link.stats.mean ?? 0);
  const dropsElsewhere = Boolean(link.measured.lossRatio) && port.members.some(({ lost }) => !lost);
  const unjudged = link.warnings.some(({ code }) => code === 'port-down' || code === 'silent');
  const named = classes.map(({ name, verdict }) => ({
    ...verdict,
    reason: `Class ${quoted(name)}: ${verdict.reason[0].toLowerCase()}${verdict.reason.slice(1)}`,
  }));
  const worst = worstOf(named);
  const ofClasses =
    worst.status === 'within-target' ? { ...worst, reason: 'Every class is forecast to meet its target.' } : worst;
  const incomplete = covered < LEAST_COVERED;
  const capacityOf = (needed: number, asOneQueue: number | null): number =>
    Math.max(needed / slotSeconds, incomplete ? (asOneQueue ?? 0) : 0);
  const safeCapacity = capacityOf(all.safe, link.forecast.safeCapacity);
  const cured = classes.some(({ forecast: { cure } }) => cure && 'weight' in cure);
  const advised = withAdvice(ofClasses, safeCapacity, (capacity ?? 0) / slotSeconds, cured, unit);
  const delayed = classes.filter(({ settings: { maxDelaySeconds } }) => maxDelaySeconds !== null);
  const overflows = classes.flatMap(({ forecast }) => forecast.overflowProbability ?? []);
  const busiest = classes.reduce((most, each) => (each.measured.rate > most.measured.rate ? each : most));
  const { needs } = all.record;
  return {
    ...link,
    verdict: unjudged ? link.verdict : incomplete || dropsElsewhere ? worstOf([advised, link.verdict]) : advised,
    warnings: [
      ...link.warnings.filter(({ code }) => !OF_ONE_QUEUE.includes(code)),
      ...classWarnings(port, all, covered),
    ],
    measured: {
      ...link.measured,
      ...(delayed.length > 0 && { lateRatio: overall(delayed, ({ measured }) => measured.lateRatio) }),
    },
    forecast: {
      ...{
        tail: [],
        delay: [],
        meanQueue: null,
        extrapolated: all.extrapolated,
        growthLimit: all.growthLimit,
        requiredBuffer: null,
        safeCapacity,
      },
      overflowProbability: overflows.length === classes.length ? Math.max(...overflows) : null,
      lossRatio: overall(classes, ({ forecast }) => forecast.lossRatio),
      ...(delayed.length > 0 && { lateRatio: overall(delayed, ({ forecast }) => forecast.lateRatio) }),
      requiredCapacity: capacityOf(all.required, link.forecast.requiredCapacity),
      basis: (worst.cause ? classes[named.indexOf(worst)] : busiest).forecast.basis,
    },
    meanQueueRange: null,
    classes,
    ...(!port.polled && {
      accuracy: {
        ...link.accuracy,
        horizons: needs.error.count,
        missRate: needs.missed.count > 0 ? needs.missed.mean : null,
        capacityError: needs.error.count > 0 ? needs.error.mean : null,
      },
    }),
  };
}
