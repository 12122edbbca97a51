import { measuredProfile, type Profile } from '../../admission/profile.js';
import { offeredTraffic } from '../../pipeline/port-settings.js';
import type { Report } from '../../pipeline/report.js';
import { presentView } from '../../pipeline/window/snapshot.js';
import { measuredCounts } from '../../queue/replay.js';
import { InputError, quoted } from '../../units/input-error.js';
import { ratePerSlot, type Rate, type Size } from '../../units/quantity.js';
import type { Directory } from '../../store/directory.js';
import type { ModelProfiler } from './model-profiler.js';
import type { AdmissionRequest } from './request.js';

type Flow = AdmissionRequest['flow'];

function checkUnit(field: string, unit: Size['unit'], report: Report): void {
  if (unit === null || unit === 'seconds' || unit === report.unit) return;
  throw new InputError(`flow.${field} is in ${unit}, but the link counts ${report.unit}`);
}

function perSecond(field: string, rate: Rate, report: Report): number {
  checkUnit(field, rate.unit, report);
  return ratePerSlot(rate, report.slotSeconds) / report.slotSeconds;
}

function bucketProfile(meanRate: Rate, flow: Flow, report: Report): Profile {
  const rate = perSecond('rate', meanRate, report);
  const peak = flow.peak ? perSecond('peak', flow.peak, report) : null;
  if (peak !== null && peak < rate) throw new InputError('flow.peak must not be below flow.rate');
  if (!flow.burst) return { rate, peak: peak ?? rate, burst: null };
  checkUnit('burst', flow.burst.unit, report);
  if (flow.burst.unit !== 'seconds') return { rate, peak, burst: flow.burst.amount };
  if (peak === null) throw new InputError('flow.burst is a time, so it needs flow.peak');
  return { rate, peak, burst: flow.burst.amount * (peak - rate) };
}

/** The window of the link named `like`. A stale one will do: a flow may well be described by a recording. */
async function countsLike(
  like: string,
  report: Report,
  directory: Directory,
): Promise<{ counts: Float64Array; slotSeconds: number }> {
  const found = await directory.find(like);
  if (!found) throw new InputError(`flow.like: there is no link named ${quoted(like)}`);
  const { unit, slotSeconds, models } = found.report;
  checkUnit('like', unit, report);
  if (models.length === 0) throw new InputError(`flow.like: ${quoted(like)} is still warming up`);
  if (slotSeconds > report.slotSeconds) {
    throw new InputError(`flow.like: ${quoted(like)} has longer slots than this link, which hide its bursts`);
  }
  const link = await directory.stateOf(found);
  const counts = measuredCounts(offeredTraffic(link.settings, presentView(link)).offered);
  if (counts.every((count) => count === 0)) throw new InputError(`flow.like: ${quoted(like)} has carried no traffic`);
  return { counts, slotSeconds };
}

/**
 * One of the request's flows, in the terms of the link that `report` describes. Undefined for a model whose turn came
 * only when it was no longer `wanted`.
 */
export async function flowProfile(
  flow: Flow,
  report: Report,
  { directory, models }: { directory: Directory; models: ModelProfiler },
  wanted: () => boolean,
): Promise<Profile | undefined> {
  const scope = { slotSeconds: report.slotSeconds, horizon: report.settings.horizon, target: report.settings.target };
  if (flow.rate) return bucketProfile(flow.rate, flow, report);
  if (flow.like === undefined) return models.profileOf({ spec: flow.model, scope }, wanted);
  const { counts, slotSeconds } = await countsLike(flow.like, report, directory);
  return measuredProfile(counts, { ...scope, slotSeconds, horizon: (scope.horizon * scope.slotSeconds) / slotSeconds });
}
