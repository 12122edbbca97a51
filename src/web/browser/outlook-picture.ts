import type { Report } from '../../pipeline/report.js';
import { formatRate, formatShare } from '../../units/format.js';
import { outlookIsLowerBound } from '../outlook-figures.js';
import type { Traffic } from '../traffic.js';
import { clockAxis, linearAxis } from './axes.js';
import type { Line, Picture } from './chart.js';
import { ZONE } from './zone.js';

const HOUR_SECONDS = 3600;

/** What the last days' hours needed, and what the next 24 are expected to, against the capacity. */
export function outlookPicture(report: Report, traffic: Traffic | null): Picture | null {
  const { outlook, unit, settings, state } = report;
  if (!outlook || state === 'stale') return null;
  const coming = outlook.hours[0].start / 1000;
  const past = traffic?.hours ?? { start: 1000 * coming, needs: [] };
  const first = Math.min(past.start / 1000, coming);
  const before = (coming - first) / HOUR_SECONDS;
  const xs = Array.from({ length: before + outlook.hours.length }, (_, hour) => first + (hour + 0.5) * HOUR_SECONDS);
  // Bytes are drawn as bits, so that the ticks fall on round rates.
  const scale = unit === 'bytes' ? 8 : 1;
  const values = (rateAt: (hour: number) => number | null | undefined): Line['values'] =>
    xs.map((_, hour) => rateAt(hour) ?? null).map((rate) => rate && scale * rate);
  const ahead = (key: 'requiredCapacity' | 'safeCapacity'): Line['values'] =>
    values((hour) => (hour < before ? null : outlook.hours[hour - before][key]));
  const bound = outlookIsLowerBound(report);
  const lines: Line[] = [
    { label: 'with safe margin', values: ahead('safeCapacity'), colour: '--pale', fill: '--wash', width: 1 },
    {
      label: report.forecast?.bursts ? 'busiest poll' : 'needed',
      values: values((hour) => past.needs.at(hour)),
      colour: '--line',
      width: 1.25,
      leading: true,
    },
    { label: 'expected', values: ahead('requiredCapacity'), colour: '--line', width: 2, dash: [6, 4], leading: true },
    ...(settings.capacity === null
      ? []
      : [{ label: 'capacity', values: values(() => settings.capacity), colour: '--bad', width: 2 }]),
  ];
  const y = linearAxis([0, ...lines.flatMap((line) => line.values.map(Number))], (rate) =>
    formatRate(rate / scale, unit),
  );
  const caption = [
    `The capacity that each hour needs. The safe margin is meant to cover ${formatShare(settings.confidence)} of hours.`,
    report.forecast?.bursts && 'Past hours show their busiest poll alone; the coming ones include its bursts.',
    bound && 'Bursts that the slots hide need more.',
    `Times are in ${ZONE}.`,
  ];
  return {
    caption: caption.filter(Boolean).join(' '),
    plot: { xs, x: clockAxis([first, first + xs.length * HOUR_SECONDS]), y, lines },
  };
}
