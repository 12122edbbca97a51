/** Whether a link's senders take whatever its port gives. In doubt they do not, since that would excuse its loss. */
import { evaluate } from '../../queue/evaluate.js';
import type { ForecastSettings } from '../assessment.js';
import { hiddenQueue } from '../port/hidden-queue.js';
import { exceeds } from '../port/impossible.js';
import type { PortTraffic } from '../port/offered.js';
import { stretchesOf, type Stretch } from '../port/port.js';
import type { ElasticRecord } from '../scoring/track-record.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import { backsOff, fullnessOf, type FineSlots, type Fullness } from './signs.js';

const { slotSeconds: BLOCK_SECONDS, longestSlot, fewestSlots, whileFull, mostLoss, tcp, change, kept } = TUNING.elastic;

/** What tells of it, the surest first. */
export type ElasticSign = 'stated' | 'tcp' | ElasticRecord['sign'];

export interface Elasticity {
  sign: ElasticSign | null;
  /** Most of the traffic passes while the port is full, as it would if it were elastic. */
  suspected: boolean;
  /** The port loses far more at its raised capacity than the traffic from before would have. */
  grew?: boolean;
  /** It is known to be partly TCP, which keeps the port dropping, and partly not. */
  mixed?: boolean;
  /** Traffic flows even when no transfer does, and may not back off. */
  steadyPart: boolean;
  /** The senders take several slots to react, so a long transfer is held back by the others' losses. */
  roundTrips?: boolean;
  record?: ElasticRecord;
}

/** The measured slots of a stretch, summed to about 10 ms. */
function fineSlots(traffic: PortTraffic, { from, to, capacity }: Stretch, settings: ForecastSettings): FineSlots {
  const { unit } = traffic.possible.port;
  const part = (values: Float64Array | null): Float64Array => values?.subarray(from, to) ?? new Float64Array(to - from);
  const [sent, offered, lost] = [traffic.carried, traffic.offered, traffic.lost].map(part);
  const queued = traffic.backlog
    ? part(traffic.backlog)
    : hiddenQueue(sent, lost, { capacity, buffer: settings.buffer ?? 0, unit });
  const size = Math.max(Math.round(BLOCK_SECONDS / settings.slotSeconds), 1);
  const summed = (values: Float64Array, first: number): number =>
    values.subarray(first, first + size).reduce((sum, value) => sum + value);
  const firsts = Array.from({ length: Math.floor((to - from) / size) }, (_, block) => block * size).filter(
    (first) => summed(offered, first) + summed(lost, first) + queued[first + size - 1] >= 0,
  );
  const blocks = (values: Float64Array): Float64Array => Float64Array.from(firsts, (first) => summed(values, first));
  return {
    ...{ capacity: size * capacity, unit, sent: blocks(sent), offered: blocks(offered), lost: blocks(lost) },
    queued: Float64Array.from(firsts, (first) => queued[first + size - 1]),
  };
}

/** `part` is the share of the traffic that is asked about. */
function fillsPort({ utilisation, whileFull: share }: Fullness, least: number, part = 1): boolean {
  return share >= Math.max(part * least, utilisation + part * whileFull.overMean);
}

/** With no round trip, a transfer fills the port from its first packet, and next to nothing passes at other times. */
function waitsForAcks({ utilisation, whileFull: share }: Fullness): boolean {
  return 1 - share > TUNING.elastic.leastOutsideFull * (1 - utilisation);
}

/** Whether the capacity rose clearly, while the mean load stayed about the same. */
function isRise(before: FineSlots, after: FineSlots): boolean {
  const ratio = average(after.sent) / average(before.sent);
  return after.capacity >= change.leastRise * before.capacity && Math.max(ratio, 1 / ratio) <= change.mostLoadRatio;
}

/** What the `traffic` of one stretch would lose at the capacity and the mean load of another. */
function lossAt(traffic: FineSlots, { capacity, sent }: FineSlots, buffer: number): number {
  const scale = average(sent) / average(traffic.sent);
  return evaluate({ slots: traffic.offered, scale }, { service: capacity, buffer, finite: true }).loss;
}

/**
 * Whether the traffic grew into a raised capacity: at the same mean, it now comes in bursts that the old port would lose
 * far more of. Traffic that ignores the port is the same before and after.
 */
function grewInto(before: FineSlots, after: FineSlots, buffer: number): boolean {
  if (!isRise(before, after) || !fillsPort(fullnessOf(before), whileFull.shown)) return false;
  return lossAt(after, before, buffer) >= change.leastLossRatio * lossAt(before, before, buffer);
}

/** A weaker sign, which part of the traffic can give alone: a rise that should have ended the loss did not. */
function outgrew(stretches: FineSlots[], { buffer, target }: ForecastSettings): boolean {
  const now = stretches.at(-1);
  if (!now || fullnessOf(now).loss <= change.targetsLost * target) return false;
  return stretches.some((before) => isRise(before, now) && lossAt(before, now, buffer ?? 0) < target);
}

/** The quietest tenths of a second still carry traffic. */
function hasSteadyPart({ sent }: FineSlots): boolean {
  const tenths = Float64Array.from({ length: Math.floor(sent.length / 10) }, (_, tenth) =>
    average(sent.subarray(10 * tenth, 10 * tenth + 10)),
  );
  return tenths.sort()[Math.floor(tenths.length / 50)] > average(sent) / 100;
}

const INELASTIC: Elasticity = { sign: null, suspected: false, steadyPart: false };

/** A port that is asked about at a higher capacity showed its signs at the one that it had. */
function stretchesAsCounted(traffic: PortTraffic, settings: ForecastSettings, capacity: number): FineSlots[] {
  const { port } = traffic.possible;
  const asCounted = port.capacities ? capacity : Math.min(capacity, port.sourceCapacity ?? Infinity);
  return stretchesOf(port, traffic.offered.length, asCounted)
    .map((each) => fineSlots(traffic, each, settings))
    .filter(({ sent }) => sent.length >= fewestSlots);
}

/** What the window shows, and else what `last` did, for as long as the port goes on filling and losing as it did. */
function fromCounts(
  stretches: FineSlots[],
  settings: ForecastSettings,
  slot: number,
  last?: ElasticRecord,
): Elasticity {
  const { buffer, target, slotSeconds, window } = settings;
  const now = stretches.at(-1);
  const fullness = now && fullnessOf(now);
  if (!fullness || !fillsPort(fullness, whileFull.kept) || fullness.loss > mostLoss.kept)
    return { record: last, ...INELASTIC };
  const holds = last && fullness.loss <= kept.lossRatio * last.loss;
  const backedOff = fillsPort(fullness, whileFull.shown) && fullness.loss <= mostLoss.shown && backsOff(now, fullness);
  const found = { suspected: true, steadyPart: hasSteadyPart(now), roundTrips: waitsForAcks(fullness) };
  const shown = (sign: ElasticRecord['sign'], slots: number): Elasticity => {
    return { ...found, sign, record: { sign, until: slot + slots, loss: fullness.loss } };
  };
  if (fullness.loss > target && stretches.slice(0, -1).some((each) => grewInto(each, now, buffer ?? 0))) {
    return shown('capacity-change', kept.seconds / slotSeconds);
  }
  if (backedOff && last?.sign !== 'capacity-change') return shown('back-off', kept.windows * window);
  return { ...found, sign: holds ? last.sign : null, record: last };
}

/** `last` is what an earlier window showed, and `slot` is where this one ends. */
export function detectElastic(
  traffic: PortTraffic,
  settings: ForecastSettings,
  slot: number,
  last?: ElasticRecord,
): Elasticity {
  const { traffic: stated, tcpShare } = traffic.possible.port;
  const { capacity, slotSeconds } = settings;
  if (stated === 'inelastic') return INELASTIC;
  const isTcp = (tcpShare ?? 0) >= tcp.most;
  const tells =
    capacity !== null && slotSeconds <= longestSlot && (isTcp || (traffic.lost !== null && exceeds(traffic.lost, 0)));
  const stretches = tells && traffic.counted() === 'sent' ? stretchesAsCounted(traffic, settings, capacity) : [];
  const seen = fromCounts(stretches, settings, slot, last && slot < last.until ? last : undefined);
  if (stated) return { ...seen, sign: 'stated' };
  if (tcpShare === undefined) return { grew: outgrew(stretches, settings), ...seen };
  if (isTcp) return seen.suspected ? { ...seen, sign: 'tcp' } : seen;
  // Only the part that is TCP need fill the port.
  const now = stretches.at(-1);
  const mixed = now !== undefined && tcpShare >= tcp.least && fillsPort(fullnessOf(now), whileFull.kept, tcpShare);
  return { ...INELASTIC, suspected: mixed, mixed };
}
