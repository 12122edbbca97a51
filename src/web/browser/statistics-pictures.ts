import type { Report } from '../../pipeline/report.js';
import { formatDuration, formatNumber, formatSize } from '../../units/format.js';
import { durationAxis, ladderAxis, linearAxis, logAxis } from './axes.js';
import type { Line, Picture } from './chart.js';

const NOTHING: Picture = { caption: 'The counts are too few, or do not vary.' };
/** A spectrum's axis reaches this far below its peak. */
const SPECTRUM_DEPTH = 1e-7;
const STANDARD_ERRORS_95 = 1.96;

/** Spares the reader of a logarithmic axis from counting zeros. */
function formatLarge(value: number): string {
  return value < 1e5 ? formatNumber(value) : Number(value.toPrecision(3)).toExponential();
}

export function autocorrelationPicture({ stats: { autocorrelation: values }, slotSeconds }: Report): Picture {
  if (values.length < 2) return NOTHING;
  const xs = values.map((_, lag) => lag * slotSeconds);
  return {
    caption: 'How alike two slots are, by the time between them. A slow fall means long bursts.',
    plot: {
      xs,
      x: durationAxis('lag', [0, xs[xs.length - 1]]),
      y: linearAxis([0, ...values], formatNumber),
      lines: [{ label: 'correlation', values, colour: '--line' }],
    },
  };
}

export function spectrumPicture({ stats: { spectrum }, unit }: Report): Picture {
  const powers = spectrum.map(({ power }) => power);
  if (!powers.some(Boolean)) return NOTHING;
  const xs = spectrum.map(({ hertz }) => hertz);
  const [lowest, highest] = [xs[0], xs[xs.length - 1]];
  const x = logAxis(xs, (hertz) => `${formatNumber(hertz)} Hz`);
  return {
    caption: `The variance of the ${unit} in a slot, per hertz. Slow changes, on the left, build queues.`,
    plot: {
      xs,
      // A span of two decades is sure of two ticks without rounding outwards.
      x: { ...x, label: 'frequency', range: highest > 100 * lowest ? [lowest, highest] : x.range },
      y: logAxis(powers, formatLarge, SPECTRUM_DEPTH * Math.max(...powers)),
      lines: [{ label: 'power', values: powers.map((power) => power || null), colour: '--line' }],
    },
  };
}

export function idcPicture({ stats: { idc }, slotSeconds, unit }: Report): Picture {
  const values = idc.map(({ value }) => value);
  if (!values.some(Boolean)) return NOTHING;
  const xs = idc.map(({ slots }) => slots * slotSeconds);
  const lines: Line[] = [{ label: 'IDC', values: values.map((value) => value || null), colour: '--line', width: 2 }];
  // Bytes come many to a packet, so 1 is no benchmark for them.
  if (unit === 'packets') lines.push({ label: 'Poisson', values: xs.map(() => 1), colour: '--muted', dash: [6, 4] });
  const format = unit === 'bytes' ? (value: number): string => formatSize(value, unit) : formatLarge;
  const covered = lines.flatMap((line) => line.values.map(Number));
  return {
    caption: 'Variance over mean of the traffic in an interval. It rises for as long as bursts last.',
    plot: { xs, x: ladderAxis(xs, 'interval', formatDuration), y: logAxis(covered, format), lines },
  };
}

export function waveletPicture({ stats: { waveletDiagram: diagram, hurst }, slotSeconds }: Report): Picture {
  if (diagram.length < 2) return NOTHING;
  const xs = diagram.map(({ octave }) => 2 ** octave * slotSeconds);
  const shifted = (errors: number): number[] => diagram.map(({ logVariance, error }) => logVariance + errors * error);
  const [low, high] = [shifted(-STANDARD_ERRORS_95), shifted(STANDARD_ERRORS_95)];
  const fitted = diagram.map((point) => point.fitted);
  const gives =
    hurst.wavelet === null ? '' : ` The slope gives H = ${hurst.wavelet.toFixed(2)}, a check on the figure above.`;
  return {
    caption: `Log₂ of the wavelet variance by scale, with 95% bounds.${gives}`,
    plot: {
      xs,
      x: ladderAxis(xs, 'scale', formatDuration),
      y: linearAxis([...low, ...high, ...fitted.filter((value) => value !== null)], formatNumber),
      lines: [
        { label: 'low', values: low, colour: '--pale', width: 1 },
        { label: 'high', values: high, colour: '--pale', width: 1 },
        { label: 'fit', values: fitted, colour: '--warn', width: 2, leading: true },
        { label: 'measured', values: shifted(0), colour: '--line', width: 0, leading: true },
      ],
    },
  };
}
