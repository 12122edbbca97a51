import { fittedCandidates, type Basis, type FittedCandidate } from '../forecast/assessment.js';
import type { Report } from '../pipeline/report.js';
import {
  formatAdvisedRate,
  formatAdvisedSize,
  roughRate,
  formatCount,
  formatDuration,
  formatEstimate,
  formatNumber,
  formatRate,
  formatShare,
  formatSize,
  roughly,
} from '../units/format.js';
import { isLowerBound, neededCapacity, showsQueue, warns } from '../forecast/report/caveats.js';

/** A probability this far below the target is given only as a bound. */
export const PROBABILITY_DEPTH = 1e-3;
const LEAST_LOSS = 1e-8;
const SHORTEST_DELAY = 1e-6;
/** A model with less weight than this has no say in the forecast. */
const LEAST_WEIGHT = 0.005;

export interface Figure {
  label: string;
  value: string;
  /** What qualifies the value; it may be empty. */
  note: string;
}

type Known = string | false | null;

export type FigureRow = [label: string, value: Known, note?: Known];

/** The figures whose value is known. */
export function known(rows: FigureRow[]): Figure[] {
  return rows.flatMap(([label, value, note]) => (value ? { label, value, note: note || '' } : []));
}

function probabilityText(probability: number, { settings }: Report, format = formatNumber): string {
  return formatEstimate(probability, PROBABILITY_DEPTH * settings.target, format);
}

/** A percentage with no exponent, however small. */
function lossText(share: number): string {
  if (share > 0 && share < LEAST_LOSS) return `under ${lossText(LEAST_LOSS)}`;
  return share.toLocaleString('en', { style: 'percent', maximumSignificantDigits: 2 });
}

function queueText(amount: number, { unit }: Report): string {
  return formatEstimate(amount, 1, (size) => formatSize(size, unit));
}

function capacityRow(report: Report): FigureRow {
  const { forecast, settings, unit, verdict } = report;
  const label = 'Capacity needed';
  const [safe, needed] = [forecast?.safeCapacity ?? null, neededCapacity(report)];
  if (safe === null) return [label, null];
  if (verdict.status === 'unknown')
    return [label, 'unknown', `at least ${formatRate(forecast?.requiredCapacity ?? 0, unit)}, and maybe far more`];
  if (verdict.status === 'within-target' && needed === null && forecast?.basis !== 'assumed')
    return [label, 'no more than now', 'these counts cannot show whether less would do'];
  if (verdict.status === 'within-target' && needed === null)
    return [
      label,
      'no more than now',
      `about ${formatRate(safe, unit)} would do even for strong bursts, which are only assumed`,
    ];
  if (needed === null) return [label, 'unknown', 'the counts do not explain how the port fares'];
  if (isLowerBound(report))
    return [label, `at least ${formatAdvisedRate(needed, unit)}`, 'a lower bound: see the warnings'];
  const margin = warns(report, 'uncalibrated', 'extrapolated')
    ? 'the safe capacity, though its margin is not yet tested'
    : `the safe capacity, meant to be enough ${formatShare(settings.confidence)} of the time`;
  return [label, formatAdvisedRate(needed, unit), margin];
}

function lossRow(report: Report): FigureRow {
  const { forecast, measured, verdict } = report;
  const loss = forecast?.lossRatio ?? null;
  const now = verdict.cause === 'dropping' ? `, and ${lossText(measured.recentLossRatio ?? 0)} now` : '';
  const seen =
    measured.lossRatio === null ? 'no drops counter to compare' : `measured ${lossText(measured.lossRatio)}${now}`;
  if (verdict.status === 'unknown') return ['Loss', 'unknown', measured.lossRatio ? seen : 'the counts cannot show it'];
  return ['Loss', loss !== null && probabilityText(loss, report, lossText), seen];
}

function lateRow(report: Report): FigureRow {
  const { forecast, measured, settings, classes } = report;
  if (forecast?.lateRatio === undefined || classes) return ['Late', null];
  const wait = `waits over ${formatDuration(settings.maxDelaySeconds ?? 0)}`;
  if (forecast.lateRatio === null) return ['Late', 'unknown', `the counts cannot show how much ${wait}`];
  const seen = typeof measured.lateRatio === 'number' ? `; measured ${lossText(measured.lateRatio)}` : '';
  return ['Late', probabilityText(forecast.lateRatio, report, lossText), `of the traffic ${wait}${seen}`];
}

/** A heading row, then a row for each class. Empty for a link that is one queue. */
export function classTable(report: Report): string[][] {
  const { classes, unit } = report;
  if (!classes || report.verdict.status === 'stale') return [];
  const rows = classes.map(({ name, verdict, settings, measured, forecast }) => {
    const share = (value: number | null): string =>
      value === null ? 'unknown' : formatEstimate(value, PROBABILITY_DEPTH * settings.target, lossText);
    const delay = forecast.delay.at(-1);
    return [
      name,
      verdict.cause === 'dropping' ? 'dropping' : verdict.status,
      roughRate(measured.rate, unit),
      share(forecast.lossRatio),
      measured.lossRatio === null ? '-' : lossText(measured.lossRatio),
      settings.maxDelaySeconds === null
        ? '-'
        : `${share(forecast.lateRatio)} over ${formatDuration(settings.maxDelaySeconds)}`,
      delay ? delayText(delay.seconds) : 'unknown',
      lossText(settings.target),
    ];
  });
  return [['class', 'verdict', 'offered', 'loss', 'measured', 'late', 'delay at p99.9', 'target'], ...rows];
}

function growthRow({ forecast, verdict }: Report): FigureRow {
  const [label, limit] = ['Room to grow', forecast?.growthLimit ?? null];
  if (limit === null || verdict.status === 'unknown') return [label, null];
  if (limit < 1) {
    const fall = limit < 0.95 && `the traffic must fall by about ${formatShare(roughly(1 - limit))} to meet the target`;
    return [label, 'none', fall];
  }
  const room = limit < 2 ? `${Math.floor(100 * (limit - 1))}%` : `${formatNumber(roughly(limit))}-fold`;
  return forecast?.basis === 'assumed'
    ? [label, `at least ${room}`, 'if the bursts are no worse than assumed']
    : [label, room, "with more users like today's, before it misses the target"];
}

const LEARNED_FROM: Partial<Record<Basis, string>> = {
  watermarks: "the queue's watermarks",
  backlog: "the queue's backlog",
  drops: "the port's drops",
  sample: 'a fine sample',
};

function burstsRow({ forecast }: Report): FigureRow {
  const age = forecast?.bursts?.sampleAgeSeconds;
  const note = age ? `recorded ${formatDuration(age)} ago` : 'the slots are too long to show them';
  return ['Bursts learned from', forecast?.bursts ? (LEARNED_FROM[forecast.basis] ?? null) : null, note];
}

/** The figures that the verdict rests on. A stale link has none. */
export function forecastFigures(report: Report): Figure[] {
  const { forecast, settings, unit, verdict } = report;
  if (!forecast || verdict.status === 'stale') return [];
  const { capacity, buffer, target } = settings;
  const overflow =
    report.classes || warns(report, 'elastic-traffic')
      ? null
      : showsQueue(report) || (forecast.bursts && verdict.status !== 'unknown')
        ? forecast.overflowProbability
        : null;
  return known([
    capacityRow(report),
    [
      'Capacity now',
      capacity !== null && formatRate(capacity, unit),
      buffer !== null &&
        !report.classes &&
        !(buffer === 0 && warns(report, 'buffer-assumed')) &&
        `with ${warns(report, 'buffer-assumed') ? 'an assumed' : 'a'} buffer of ${formatSize(buffer, unit)}`,
    ],
    growthRow(report),
    lossRow(report),
    lateRow(report),
    [
      'A transfer gets',
      forecast.transferRate !== undefined && roughRate(forecast.transferRate, unit),
      `the port is full ${formatShare(roughly(forecast.fullRatio ?? 0))} of the time`,
    ],
    [
      'Marked',
      Boolean(report.measured.markRatio) && lossText(report.measured.markRatio ?? 0),
      'of the packets, as congested',
    ],
    [
      'Overflow',
      overflow !== null && probabilityText(overflow, report),
      `chance that the queue exceeds the buffer; target ${formatNumber(target)}`,
    ],
    burstsRow(report),
  ]);
}

function queueRows(report: Report): FigureRow[] {
  const { forecast, meanQueueRange: range } = report;
  if (!forecast || !showsQueue(report)) return [];
  const delays = forecast.delay.map(({ percentile, seconds }) => `${delayText(seconds)} at p${percentile}`).reverse();
  return [
    [
      'Mean queue',
      forecast.meanQueue !== null && queueText(forecast.meanQueue, report),
      range && range.high >= 1 && `other traffic with this spectrum could queue up to ${queueText(range.high, report)}`,
    ],
    ['Queueing delay', delays[0], delays.slice(1).join(', ')],
  ];
}

/** Rounded in the unit that it is written in. */
function delayText(seconds: number): string {
  if (seconds < SHORTEST_DELAY) return 'none';
  const [amount, unit] = formatDuration(seconds).split(' ');
  return `${formatNumber(roughly(Number(amount)))} ${unit}`;
}

/** The rest of the forecast, for a reader who asks. */
export function detailFigures(report: Report): Figure[] {
  const { forecast, accuracy, unit, verdict } = report;
  if (!forecast || verdict.status === 'stale') return [];
  const { requiredCapacity: required, requiredBuffer } = forecast;
  const bound = isLowerBound(report) || neededCapacity(report) === null;
  return known([
    [
      'Required capacity',
      required !== null && `${bound ? 'at least ' : ''}${formatRate(required, unit)}`,
      bound ? 'a lower bound' : 'enough in about half of horizons, so do not build to it',
    ],
    [
      'Buffer needed',
      requiredBuffer !== null && showsQueue(report) && formatAdvisedSize(Math.ceil(requiredBuffer), unit),
      'the least that meets the target at the present capacity',
    ],
    ...queueRows(report),
    [
      'Track record',
      accuracy.missRate !== null &&
        verdict.status !== 'unknown' &&
        `${Math.round(accuracy.missRate * accuracy.horizons)} of ${formatCount(accuracy.horizons, 'forecast')}`,
      'gave a safe capacity that proved too low',
    ],
  ]);
}

/** A replay or a simulation that saw no overflow reports a stand-in below its resolution, which is no observation. */
export function wasSeen(probability: number, { resolution = 0 }: FittedCandidate): boolean {
  return probability >= resolution;
}

/** A heading row, then a row for each candidate that has weight. A column with nothing known is left out. */
export function modelTable(report: Report): string[][] {
  const queued = showsQueue(report);
  const atLeast = isLowerBound(report) || !queued ? 'at least ' : '';
  const weighty = fittedCandidates(report).filter(({ weight }) => weight >= LEAST_WEIGHT);
  const rows = weighty.map((candidate) => {
    const { kind, weight, overflowProbability: overflow, meanQueue, requiredCapacity, resolution = 0 } = candidate;
    const cells = [
      queued &&
        overflow !== null &&
        (wasSeen(overflow, candidate)
          ? probabilityText(overflow, report)
          : `under ${formatNumber(roughly(resolution))}`),
      queued && meanQueue !== null && queueText(meanQueue, report),
      requiredCapacity !== null && atLeast + formatRate(requiredCapacity, report.unit),
    ];
    return [kind, `${Math.round(100 * weight)}%`, ...cells.map((cell) => cell || '-')];
  });
  if (rows.length === 0) return [];
  return [['model', 'weight', 'overflow', 'mean queue', 'required capacity'], ...rows].map((row) =>
    row.filter((_, column) => rows.some((cells) => cells[column] !== '-')),
  );
}

/** A line for each reason that keeps candidates out of the table. */
export function modelNotes({ models }: Report): string[] {
  const kindsByReason = new Map<string, string[]>();
  for (const model of models) {
    const reason = 'unfit' in model ? `no fit. ${model.unfit}` : model.weight < LEAST_WEIGHT && 'no weight.';
    if (reason) kindsByReason.set(reason, [...(kindsByReason.get(reason) ?? []), model.kind]);
  }
  return Array.from(kindsByReason, ([reason, kinds]) => `${kinds.join(', ')}: ${reason}`);
}
