// Sets a link's slots beside the captured packets in the same slots, and has `analyze` judge both.
import { tailcastJson } from '../../test/support/cli.js';

const SETTINGS = ['--capacity', '30Mbit/s', '--buffer', '500kB', '--target', '0.01'];
/** An Ethernet capture lacks the preamble, the gap and the check sequence. */
const CAPTURE_PORT = { counted: 'sent', overhead: '24B' };
const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);

/** The busiest `rx` link's slots that lie wholly within the traffic, as one record. */
function linkOf(records, from, to) {
  const inbound = records.filter(({ link }) => link.endsWith('/rx'));
  const bytesOf = (name) => sum(inbound.flatMap(({ link, bytes }) => (link === name ? bytes : [])));
  const [name] = [...new Set(inbound.map(({ link }) => link))].sort((one, other) => bytesOf(other) - bytesOf(one));
  const own = inbound.filter(({ link }) => link === name);
  if (own.length === 0) throw new Error('the bridge sent no slots');
  const { slotMs } = own[0];
  const first = Math.ceil(from / slotMs);
  const [bytes, packets] = ['bytes', 'packets'].map((unit) => {
    const counts = Array(Math.floor(to / slotMs) - first).fill(null);
    for (const record of own) {
      for (const [at, count] of [record[unit]].flat().entries()) {
        const slot = record.start / slotMs + at - first;
        if (slot in counts) counts[slot] = count;
      }
    }
    return counts;
  });
  const warnings = [...new Map(own.flatMap((each) => each.warnings ?? []).map((each) => [each.code, each])).values()];
  return { link: 'in0', start: first * slotMs, slotMs, bytes, packets, port: own.at(-1).port, warnings };
}

/** A slot that the collector lacks is left out of the capture too. */
function capturedLike({ link, start, slotMs, bytes: measured }, captured) {
  const [bytes, packets] = [0, 1].map(() => measured.map((count) => (count === null ? null : 0)));
  for (const [time, size] of captured) {
    const slot = Math.floor((time - start) / slotMs);
    if (typeof bytes[slot] !== 'number') continue;
    bytes[slot] += size;
    packets[slot]++;
  }
  return { link, start, slotMs, bytes, packets, port: CAPTURE_PORT };
}

const onTheWire = ({ bytes, packets, port }) =>
  bytes.flatMap((count, slot) => (count === null ? [] : [count + parseFloat(port.overhead) * packets[slot]]));

/** `mean` is the collector's over the capture's. `error` is the root mean square of the slots' errors, over the mean. */
export async function compare(records, captured) {
  const link = linkOf(records, captured[0][0], captured.at(-1)[0]);
  const capture = capturedLike(link, captured);
  const [seen, truth] = [link, capture].map(onTheWire);
  const squares = sum(seen.map((count, slot) => (count - truth[slot]) ** 2));
  const analyzed = (record) => tailcastJson(['analyze', '-', ...SETTINGS], { input: JSON.stringify(record) });
  // pmacct's few bins are too few for a forecast.
  const [report, trueReport] = seen.length >= 100 ? await Promise.all([link, capture].map(analyzed)) : [];
  return {
    slots: link.bytes.length,
    missing: link.bytes.length - seen.length,
    mean: sum(seen) / sum(truth),
    error: Math.sqrt(squares * seen.length) / sum(truth),
    warnings: link.warnings.map(({ code }) => code),
    report,
    trueReport,
  };
}
