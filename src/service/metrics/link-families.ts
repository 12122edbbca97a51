import { fittedCandidates, type FittedCandidate, type Forecast } from '../../forecast/assessment.js';
import { highestSafeCapacity, peakHour } from '../../forecast/outlook/peak-hour.js';
import type { Report } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import type { Published } from '../../store/published.js';
import type { ClassReport } from '../../forecast/classes/class-report.js';

/** A series' labels other than `link`, and its value. An unknown value gives no series. */
export type Sample = [labels: Record<string, string | number>, value: number | null | undefined];

export interface Family<Source> {
  name: string;
  help: string;
  samples: (source: Source) => Sample[];
}

/** `curve` marks the families that can be turned off. */
type ReportFamily = Family<Report> & { scope: 'live' | 'curve' };

/** Grafana draws the curves from these few points; the report has them whole. */
const CURVE_SLOTS = [1, 8, 64, 256];
const SPECTRUM_PERIODS = [256, 64, 16, 4];
/** These two keep a link to about 60 series. The report has every percentile, and every candidate's weight and error. */
const DELAY_PERCENTILES = [99, 99.9];
const LEADING_CANDIDATES = 4;

function family(
  scope: ReportFamily['scope'],
  name: string,
  help: string,
  samples: ReportFamily['samples'],
): ReportFamily {
  return { name: `tailcast_${name}`, help, scope, samples };
}

function single(name: string, help: string, value: (report: Report) => Sample[1]): ReportFamily {
  return family('live', name, help, (report) => [[{}, value(report)]]);
}

function leading(report: Report): FittedCandidate[] {
  return fittedCandidates(report).slice(0, LEADING_CANDIDATES);
}

/** The mean density over the two octaves around a period. */
function bandPower({ stats, slotSeconds }: Report, periodSlots: number): number {
  const middle = 1 / (slotSeconds * periodSlots);
  const band = stats.spectrum.filter(({ hertz }) => hertz >= middle / 2 && hertz <= 2 * middle);
  return band.reduce((sum, { power }) => sum + power, 0) / band.length;
}

function predictedAndRealised(predicted: Sample[1], realised: Sample[1]): Sample[] {
  return [
    [{ source: 'predicted' }, predicted],
    [{ source: 'realised' }, realised],
  ];
}

function delaySamples(delay: Forecast['delay']): Sample[] {
  return delay
    .filter(({ percentile }) => DELAY_PERCENTILES.includes(percentile))
    .map(({ percentile, seconds }) => [{ percentile }, seconds]);
}

/** The `samples` of each of a link's classes, labelled with its name. */
function ofEachClass(samples: (report: ClassReport) => Sample[]): ReportFamily['samples'] {
  return ({ classes = [] }) =>
    classes.flatMap((each) => samples(each).map(([labels, value]): Sample => [{ class: each.name, ...labels }, value]));
}

function tailSamples({ forecast }: Report): Sample[] {
  return (forecast?.tail ?? []).map(({ buffer, probability }) => [
    { buffer: Number(buffer.toPrecision(6)) },
    probability,
  ]);
}

/** Every link has these. They depend on the clock, so they are read at each scrape. */
export const STATE_FAMILIES: Family<Published<Summary>>[] = [
  {
    name: 'tailcast_link_info',
    help: "The link's unit and state. Always 1.",
    samples: ({ content: { unit, state } }) => [[{ unit, state }, 1]],
  },
  {
    name: 'tailcast_link_verdict',
    help: "The link's present verdict. Always 1.",
    samples: ({ content: { verdict } }) => [[{ status: verdict.status }, 1]],
  },
  {
    name: 'tailcast_link_dropping',
    help: 'Whether the newest slots lost more than the target, for a live link whose drops are counted.',
    samples: ({ content: { state, verdict, lossRatio } }) => [
      [{}, state === 'stale' || lossRatio === null ? null : Number(verdict.cause === 'dropping')],
    ],
  },
  {
    name: 'tailcast_link_warning',
    help: "A warning in the link's report. Always 1.",
    samples: ({ content }) => content.warnings.map(({ code }) => [{ code }, 1]),
  },
  {
    name: 'tailcast_link_newest_slot_timestamp_seconds',
    help: 'When the newest slot in the report ended.',
    samples: ({ newest }) => [[{}, newest / 1000]],
  },
];

/** Only a live link has these. Amounts are in its unit, which `tailcast_link_info` names; rates are per second. */
export const REPORT_FAMILIES: ReportFamily[] = [
  single('slot_seconds', 'The slot width.', ({ slotSeconds }) => slotSeconds),
  single('capacity_per_second', "The capacity in force, in the link's unit.", ({ settings }) => settings.capacity),
  single('buffer_size', "The buffer in force, in the link's unit.", ({ settings }) => settings.buffer),
  single('target_probability', 'The overflow probability that is accepted.', ({ settings }) => settings.target),
  single(
    'safe_capacity_confidence_ratio',
    'The share of horizons in which the safe capacity is meant to suffice.',
    ({ settings }) => settings.confidence,
  ),

  single(
    'traffic_mean_per_second',
    "The mean rate over the window, in the link's unit.",
    ({ stats, slotSeconds }) => stats.mean && stats.mean / slotSeconds,
  ),
  single('traffic_variance', "The variance of a slot's traffic.", ({ stats }) => stats.variance),
  single('traffic_skewness', "The skewness of a slot's traffic.", ({ stats }) => stats.skewness),
  single('hurst_exponent', 'The headline Hurst exponent.', ({ stats }) => stats.hurst.value),
  family('live', 'hurst_exponent_bound', "The ends of the Hurst exponent's 95% interval.", ({ stats }) => [
    [{ bound: 'low' }, stats.hurst.low],
    [{ bound: 'high' }, stats.hurst.high],
  ]),
  family('curve', 'traffic_autocorrelation', 'The autocorrelation at a lag in slots.', ({ stats }) =>
    CURVE_SLOTS.map((lag) => [{ lag }, stats.autocorrelation.at(lag)]),
  ),
  family('curve', 'traffic_idc', 'The index of dispersion of the total over some slots.', ({ stats }) =>
    stats.idc.filter(({ slots }) => CURVE_SLOTS.includes(slots)).map(({ slots, value }) => [{ slots }, value]),
  ),
  family('curve', 'traffic_spectral_density', 'The power per hertz around a period in slots.', (report) =>
    SPECTRUM_PERIODS.map((period) => [{ period }, bandPower(report, period)]),
  ),

  single(
    'queue_overflow_probability',
    'The forecast share of slots with the queue above the buffer.',
    ({ forecast }) => forecast?.overflowProbability,
  ),
  family(
    'curve',
    'queue_tail_probability',
    "The forecast share of slots with the queue above a size in the link's unit.",
    tailSamples,
  ),
  family(
    'live',
    'queue_loss_ratio',
    'The share of traffic dropped: predicted for the next horizon, and realised over the window.',
    ({ forecast, measured }) => predictedAndRealised(forecast?.lossRatio, measured.lossRatio),
  ),
  family(
    'live',
    'queue_late_ratio',
    'The share of traffic that waits longer than maxDelay: predicted for the next horizon, and realised over the window.',
    ({ forecast, measured }) => predictedAndRealised(forecast?.lateRatio, measured.lateRatio),
  ),
  single(
    'transfer_rate_per_second',
    'The rate that one more bulk transfer is expected to get.',
    ({ forecast }) => forecast?.transferRate,
  ),
  family(
    'live',
    'class_verdict',
    "A class's present verdict. Always 1.",
    ofEachClass(({ verdict }) => [[{ status: verdict.status }, 1]]),
  ),
  family(
    'live',
    'class_loss_ratio',
    "The share of a class's traffic that is dropped.",
    ofEachClass(({ forecast, measured }) => predictedAndRealised(forecast.lossRatio, measured.lossRatio)),
  ),
  family(
    'live',
    'class_late_ratio',
    "The share of a class's traffic that waits longer than its maxDelay.",
    ofEachClass(({ forecast, measured }) => predictedAndRealised(forecast.lateRatio, measured.lateRatio)),
  ),
  family(
    'live',
    'class_delay_seconds',
    "A percentile of the forecast wait of a class's traffic.",
    ofEachClass(({ forecast }) => delaySamples(forecast.delay)),
  ),
  family(
    'live',
    'class_overflow_probability',
    'The forecast share of slots in which a class passes its buffer.',
    ofEachClass(({ forecast }) => [[{}, forecast.overflowProbability]]),
  ),
  single('queue_mean_size', "The forecast mean queue, in the link's unit.", ({ forecast }) => forecast?.meanQueue),
  family('live', 'queue_delay_seconds', 'A percentile of the forecast queueing delay.', ({ forecast }) =>
    delaySamples(forecast?.delay ?? []),
  ),
  single(
    'required_capacity_per_second',
    'The median forecast of the least capacity that meets the target.',
    ({ forecast }) => forecast?.requiredCapacity,
  ),
  single(
    'safe_capacity_per_second',
    'A capacity that meets the target with the configured confidence.',
    ({ forecast }) => forecast?.safeCapacity,
  ),
  single(
    'growth_limit_ratio',
    'The factor by which the traffic can grow before it misses the target.',
    ({ forecast }) => forecast?.growthLimit,
  ),
  single(
    'outlook_required_capacity_per_second',
    'The highest required capacity among the next 24 hours.',
    ({ outlook }) => outlook && peakHour(outlook).requiredCapacity,
  ),
  single(
    'outlook_safe_capacity_per_second',
    'The highest safe capacity among the next 24 hours.',
    ({ outlook }) => outlook && highestSafeCapacity(outlook),
  ),
  single(
    'outlook_peak_timestamp_seconds',
    'When the hour with the highest required capacity begins.',
    ({ outlook }) => outlook && peakHour(outlook).start / 1000,
  ),
  family(
    'live',
    'outlook_until_full_seconds',
    "The time until the busy hour's need reaches the capacity, with its range.",
    ({ outlook }) =>
      Object.entries({ median: outlook?.growth.daysUntilFull, ...outlook?.daysUntilFull }).map(([bound, days]) => [
        { bound },
        days && 86_400 * days,
      ]),
  ),
  family(
    'live',
    'outlook_growth_ratio',
    "The factor on the busy hour's need in 30 days, with its range.",
    ({ outlook }) => [
      [{ bound: 'low' }, outlook?.growth.low],
      [{ bound: 'median' }, outlook?.growth.perMonth],
      [{ bound: 'high' }, outlook?.growth.high],
    ],
  ),
  single(
    'traffic_billed_per_second',
    'The 95th percentile of five-minute rates over the last 30 days.',
    ({ outlook }) => outlook?.percentile95,
  ),
  family('live', 'event_timestamp_seconds', 'When the newest event of a kind began.', ({ events }) =>
    events.map(({ kind, start }) => [{ kind }, start / 1000]),
  ),
  single('scored_horizons', 'How many recent horizons the track record covers.', ({ accuracy }) => accuracy.horizons),
  family(
    'live',
    'scored_overflow_probability',
    'Overflow in the recently scored horizons, as predicted and as realised.',
    ({ accuracy }) => [
      [{ source: 'predicted' }, accuracy.predictedOverflow],
      [{ source: 'realised' }, accuracy.realisedOverflow],
    ],
  ),
  single(
    'safe_capacity_miss_ratio',
    'The share of recent horizons that needed more than the safe capacity.',
    ({ accuracy }) => accuracy.missRate,
  ),

  family('curve', 'model_overflow_probability', "One candidate's overflow probability.", (report) =>
    fittedCandidates(report).map(({ kind, overflowProbability }) => [{ model: kind }, overflowProbability]),
  ),
  family('curve', 'model_weight', "A leading candidate's weight in the forecast.", (report) =>
    leading(report).map(({ kind, weight }) => [{ model: kind }, weight]),
  ),
  family(
    'curve',
    'model_capacity_error',
    "A leading candidate's recent mean absolute log error in the needed capacity.",
    (report) => leading(report).map(({ kind, error }) => [{ model: kind }, error]),
  ),
];
