import type { Report } from '../../pipeline/report.js';
import { formatCount, formatDuration, formatRate, formatShare } from '../../units/format.js';
import { isLowerBound, neededCapacity } from '../../forecast/report/caveats.js';
import type { Span, Traffic } from '../traffic.js';
import { clockAxis, durationAxis, linearAxis } from './axes.js';
import type { Line, Picture, Plot } from './chart.js';
import { ZONE } from './zone.js';

/** A capacity that is advised beyond this many times all else would flatten the traffic, and pass for its peak. */
const MOST_ADVISED = 1.5;

/** The first slot of a point. */
function edgeOf({ first, end, slotsPerPoint }: Traffic, index: number): number {
  return Math.min(Math.max((Math.floor(first / slotsPerPoint) + index) * slotsPerPoint, first), end);
}

/** In seconds, with the link's events as bands. */
function timeLine(traffic: Traffic, { events }: Report): Pick<Plot, 'xs' | 'x' | 'bands'> {
  const { origin, slotSeconds, first, end, points } = traffic;
  const timeOf = (slot: number): number => (origin ?? 0) / 1000 + slot * slotSeconds;
  const span: [number, number] = [timeOf(first), timeOf(end)];
  return {
    xs: points.map((_, index) => timeOf((edgeOf(traffic, index) + edgeOf(traffic, index + 1)) / 2)),
    x: origin === null ? durationAxis('time', span) : clockAxis(span),
    bands: events.map(({ kind, start, end: last }) => ({
      from: start / 1000,
      // A burst that goes on for days is marked where it began.
      to: (kind === 'new-period' ? start : last) / 1000,
      colour: kind === 'loss' ? '--bad' : '--warn',
    })),
  };
}

/** Null where nothing was dropped. */
export function dropsPicture(report: Report, traffic: Traffic | null): Picture | null {
  if (!traffic?.points.some((point) => point?.drops)) return null;
  const { points } = traffic;
  const values = points.map((point) => point?.lossRatio ?? null);
  const describe = (at: number): string =>
    `${formatShare(values[at] ?? 0)}, ${formatCount(Math.round(points[at]?.drops ?? 0), 'packet')}`;
  const line = { label: 'lost', values, colour: '--bad', fill: '--bad', width: 1, describe };
  const y = linearAxis([0, ...values.map(Number)], formatShare);
  return {
    caption: 'The share of packets that the queue dropped.',
    plot: { ...timeLine(traffic, report), bands: [], y, lines: [line] },
  };
}

export function trafficPicture(report: Report, traffic: Traffic | null, span: Span | null = null): Picture {
  const { unit, settings, state, verdict } = report;
  if (!traffic) return { caption: 'The traffic cannot be read just now.' };
  const { origin, slotSeconds, first, end, slotsPerPoint, points } = traffic;
  const kept = formatDuration(settings.window * slotSeconds);
  if (span && points.length === 0)
    return { caption: `No slot of that span is kept: the window holds the last ${kept}.` };
  if (!points.some(Boolean)) return { caption: 'No slot has been measured.' };

  const time = timeLine(traffic, report);
  const { xs } = time;
  // Bytes are drawn as bits, so that the ticks fall on round rates.
  const scale = unit === 'bytes' ? 8 : 1;
  const rates = (field: 'mean' | 'peak'): Line['values'] =>
    points.map((point) => point && (scale * point[field]) / slotSeconds);
  const level = (label: string, rate: number | null, style: Pick<Line, 'colour' | 'dash'>): Line[] =>
    rate === null ? [] : [{ label, values: xs.map(() => scale * rate), width: 2, ...style }];

  const capacityAt = (index: number): number => {
    const then = traffic.capacities?.findLast(({ from }) => from <= edgeOf(traffic, index));
    return then ? then.capacity / slotSeconds : (settings.capacity ?? 0);
  };
  const highest = Math.max(settings.capacity ?? 0, ...points.map((point) => (point?.peak ?? 0) / slotSeconds));
  const advised = state === 'ready' && !span ? neededCapacity(report) : null;
  const needed = advised !== null && advised <= MOST_ADVISED * highest ? advised : null;
  const bound = isLowerBound(report);
  const thinned = slotsPerPoint > 1;
  const lines: Line[] = [
    ...(thinned ? [{ label: 'busiest slot', values: rates('peak'), colour: '--pale', fill: '--wash', width: 1 }] : []),
    { label: thinned ? 'mean' : 'traffic', values: rates('mean'), colour: '--line', width: 1.25 },
    ...level('capacity', settings.capacity, { colour: '--bad' }).map((line) => ({
      ...line,
      values: xs.map((_, index) => scale * capacityAt(index)),
    })),
    ...level(bound ? 'needed, at least' : 'capacity needed', needed, {
      colour: bound ? '--warn' : '--good',
      dash: [6, 4],
    }),
  ];
  const y = linearAxis([0, ...lines.flatMap(({ values }) => values.map(Number))], (rate) =>
    formatRate(rate / scale, unit),
  );
  if (points.some((point) => point?.missing)) {
    const values = points.map((point) => (point?.missing ? 0 : null));
    const describe = (index: number): string =>
      `${points[index]?.missing ?? 0} of ${edgeOf(traffic, index + 1) - edgeOf(traffic, index)}`;
    lines.push({ label: 'slots missing', values, colour: '--warn', width: 0, describe });
  }

  const caption = [
    `Each point covers ${formatDuration(slotsPerPoint * slotSeconds)}${thinned ? `, or ${slotsPerPoint} slots` : ''}.`,
    verdict.status === 'unknown' && 'Staying under the capacity here does not show that nothing was dropped.',
    report.events.length > 0 && 'Events are shaded.',
    'Drag across to zoom.',
    origin !== null && `Times are in ${ZONE}.`,
    points.includes(null) && 'Breaks were not measured.',
    end - first > settings.window && `The statistics use the last ${kept}.`,
  ];
  return {
    caption: caption.filter(Boolean).join(' '),
    plot: { ...time, y, lines },
  };
}
