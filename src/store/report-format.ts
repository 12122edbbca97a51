/**
 * A stored summary is the JSON of a {@link Published}, and so is a report in format version 1.
 *
 * In version 2 a report is, little-endian: the byte 2; in two bytes each, the number of lags in its autocorrelation and of
 * bands in its spectrum; a double for each lag and for each band's power; and the JSON of the rest, as raw deflate. The two
 * curves are most of a report's digits, which would neither print quickly nor compress.
 */
import { deflateJson, inflateJson } from '../pipeline/deflated-json.js';
import type { Report } from '../pipeline/report.js';
import type { Summary } from '../pipeline/summary.js';
import type { Published } from './published.js';
import { isFailing } from '../forecast/verdict-status.js';

const PACKED = 2;
const HEAD_BYTES = 5;

export function encodeReport(published: Published): Uint8Array {
  const { content } = published;
  const { autocorrelation, spectrum } = content.stats;
  const stats = { ...content.stats, autocorrelation: [], spectrum: [] };
  const rest = deflateJson({ ...published, content: { ...content, stats } });
  const bytes = new Uint8Array(HEAD_BYTES + 8 * (autocorrelation.length + spectrum.length) + rest.length);
  const view = new DataView(bytes.buffer);
  view.setUint8(0, PACKED);
  view.setUint16(1, autocorrelation.length, true);
  view.setUint16(3, spectrum.length, true);
  let at = HEAD_BYTES;
  for (let lag = 0; lag < autocorrelation.length; lag++, at += 8) view.setFloat64(at, autocorrelation[lag], true);
  for (let band = 0; band < spectrum.length; band++, at += 8) view.setFloat64(at, spectrum[band].power, true);
  bytes.set(rest, at);
  return bytes;
}

function decodeReport(bytes: Buffer): Published {
  const [lags, bands] = [bytes.readUInt16LE(1), bytes.readUInt16LE(3)];
  const double = (index: number): number => bytes.readDoubleLE(HEAD_BYTES + 8 * index);
  const published = inflateJson(bytes.subarray(HEAD_BYTES + 8 * (lags + bands))) as Published;
  const { stats, slotSeconds } = published.content;
  stats.autocorrelation = Array.from({ length: lags }, (_, lag) => double(lag));
  // The bands are equal, and reach from 0 to half a cycle a slot.
  const hertz = (band: number): number => (band + 0.5) / (2 * bands) / slotSeconds;
  stats.spectrum = Array.from({ length: bands }, (_, band) => ({ hertz: hertz(band), power: double(lags + band) }));
  return published;
}

const NOT_JUDGED = {
  status: 'unknown',
  reason: 'An earlier release made this report, and gave no verdict. The next refresh gives one.',
};

/** Version 1 has no verdict, loss or outlook. */
function fromVersion1<Content extends Report | Summary>(published: Published<Content>): Published<Content> {
  const saved: Partial<Omit<Report, 'classes'>> = published.content;
  const losses = saved.stats
    ? {
        outlook: null,
        measured: { counted: 'offered', lossRatio: null },
        forecast: saved.forecast && { ...saved.forecast, lossRatio: null },
        accuracy: { ...saved.accuracy, predictedLoss: null, realisedLoss: null },
      }
    : { lossRatio: null };
  return { ...published, content: { ...published.content, verdict: NOT_JUDGED, ...losses } };
}

/** As wide as that of a link with a week of history. */
const UNKNOWN_GROWTH = { perMonth: 1, low: 0.37, high: 2.7, daysUntilFull: null };

const NO_STANDING = {
  description: null,
  requiredCapacity: null,
  lowerBound: false,
  growthLimit: null,
  growth: null,
  daysUntilFull: null,
  percentile95: null,
};

/** Reports of releases up to 0.1.0 have no cause, basis, growth or events, and nothing of the newest slots' loss. */
function withCause<Content extends Report | Summary>(published: Published<Content>): Published<Content> {
  const { verdict, measured, forecast, outlook }: Partial<Omit<Report, 'classes'>> & Pick<Report, 'verdict'> =
    published.content;
  if (Object.hasOwn(verdict, 'cause')) return published;
  const cause = isFailing(verdict.status) || verdict.status === 'marginal' ? 'forecast' : null;
  const now = measured
    ? {
        measured: { ...measured, recentLossRatio: null },
        forecast: forecast && { ...forecast, basis: 'slots', growthLimit: null, requiredBuffer: null },
        outlook: outlook && { ...outlook, growth: UNKNOWN_GROWTH },
        events: [],
      }
    : { recentLossRatio: null, ...NO_STANDING };
  return { ...published, content: { ...published.content, verdict: { ...verdict, cause }, ...now } };
}

/** A report or a summary, in any version. Throws where the bytes are neither. */
export function decodePublished<Content extends Report | Summary>(bytes: Buffer): Published<Content> {
  const published = (bytes[0] === PACKED ? decodeReport(bytes) : JSON.parse(bytes.toString())) as Published<Content>;
  return withCause('verdict' in published.content ? published : fromVersion1(published));
}
