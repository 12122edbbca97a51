import { formatDuration } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { RECORD_LIMITS } from '../slot-record.js';

const seconds = (ms: number): string => formatDuration(ms / 1000);

/** `count` is since the bridge first saw the link. The shared treatment of counters words `coarse-counter` itself. */
const MESSAGES = {
  'coarse-counter': () => '',
  'counter-reset': (count: number) =>
    `Counters fell, as at a reboot (${count} so far), and those slots are missing. If they are 32-bit counters ` +
    'that wrap, set counterBits and lineRate.',
  'missed-polls': (count: number, ms: number) =>
    `Polls were missed (${count} so far, the last gap ${seconds(ms)}), and those slots are missing. The slot must ` +
    'be no shorter than the polling interval.',
  'narrow-counter': (_: number, ms: number) =>
    `At the line rate a 32-bit counter wraps in ${seconds(ms)}, which is within one poll. Wraps can pass unseen, ` +
    'and a reboot can pass for one: poll the 64-bit counters.',
  'colliding-times': (count: number) =>
    `Different readings bore the same time (${count} so far), and the lowest was kept. Set Telegraf's ` +
    'json_timestamp_units to "1ms", or check that two interfaces do not share this name.',
  'uneven-polls': (_: number, ms: number) =>
    `Polls fall about ${seconds(ms)} from the slots' edges, so each slot blends two of them and bursts fade. Poll at ` +
    'even times, or make the slot several polls long.',
  sampled: (_: number, rate: number) =>
    `Counts are scaled up from 1 packet in ${rate}, which adds ${rate - 1} to the packets' IDC at every scale. The ` +
    'variance and IDC are corrected unless flows were spread. The queue and capacities keep the noise and err high, ' +
    'and H can be understated.',
  'maybe-scaled': (_: number, rate: number) =>
    `All packet counts are multiples of the sampling rate, ${rate}, so the exporter may have scaled them. Set the ` +
    "source's scaled to true or false: until then slots are missing, or may be far too high. Open vSwitch's IPFIX " +
    'needs true, and counts rx twice unless its output sampling is off.',
  'same-interface': () =>
    'Flows enter and leave by the same interface, so each counts as both rx and tx. If the exporter cannot tell the ' +
    'directions apart, as softflowd cannot, have it watch one, and set fields: { txInterface: [] }.',
  'instant-flows': (_: number, packets: number) =>
    `The exporter's times give flows no duration (the last had ${Math.round(packets)} packets), so each lands whole in ` +
    "one slot. The bursts are not real, and the real ones cannot be seen. Export flows' start and end times in " +
    'milliseconds: for softflowd, with -v 9, or -v 10 -A milli.',
  'coarse-times': () =>
    "The slot is finer than the times, which are whole seconds or, in sFlow, those of a sample's datagram. Counts " +
    'bunch, so the capacities are overstated. Use a slot of 1s or more.',
  'lost-datagrams': (_: number, ms: number) =>
    `The exporter's sequence numbers leap over a silence, as when the collector was down, so ${seconds(ms)} of slots ` +
    'are missing.',
  'maybe-sampled': () =>
    'pmacct states a sampling rate of 1, which it also does after scaling samples up itself. Sampling 1 in N adds ' +
    "N − 1 to the packets' IDC at every scale. Set samplingRate to N, or to 1 if nothing is sampled.",
  'unknown-sampling-rate': (count: number) =>
    `Flows stated no sampling rate (${count} so far), so their slots are missing. Set samplingRate, to 1 if the ` +
    'exporter does not sample.',
  'spread-flows': (count: number, ms: number) =>
    `Flows longer than a slot were spread evenly over their duration (${count} so far, the last ${seconds(ms)}). ` +
    'Finer bursts cannot be seen, so the true queue may be far longer.',
  'coarse-bins': (_: number, ms: number) =>
    `pmacct's bins are ${seconds(ms)} apart, so each slot holds a whole bin and overstates the rate. Set the slot ` +
    'to kafka_history, which pmacct ignores under a minute.',
  'late-samples': (count: number) =>
    `Samples reached back to slots that were already sent (${count} so far), so those slots are missing or too ` +
    "low. Raise the source's lateness above the collector's delay and the longest flow.",
  'future-samples': (count: number) =>
    `Samples dated over 5 minutes ahead of the bridge's clock were left out (${count} so far). Check the clocks ` +
    'and the timezone.',
  'bridge-full': () => 'The bridge held too many open slots and gave some up. Lengthen the slot or lower the lateness.',
};

export type WarningCode = keyof typeof MESSAGES;
export const WARNING_CODES = Object.keys(MESSAGES) as WarningCode[];

/** Notes a warning about one link. `detail` is the figure that its message quotes. */
export type RaiseWarning = (link: string, code: WarningCode, detail?: number, message?: string) => void;

export interface LinkWarning {
  code: WarningCode;
  count: number;
  detail: number;
  message?: string;
  /** Until a record has carried it. */
  fresh: boolean;
}

export type LinkWarnings = Map<WarningCode, LinkWarning>;

export function warningOf({ code, count, detail, message }: LinkWarning): Warning {
  return { code, message: message ?? MESSAGES[code](count, detail) };
}

/** The warnings for a link's next record: its `own`, and those raised since its last one. */
export function takeWarnings(raised: LinkWarnings, own: Warning[] = []): Warning[] | undefined {
  const fresh = [...raised.values()].filter((warning) => warning.fresh).slice(0, RECORD_LIMITS.warnings - own.length);
  for (const warning of fresh) warning.fresh = false;
  return own.length + fresh.length > 0 ? [...own, ...fresh.map(warningOf)] : undefined;
}
