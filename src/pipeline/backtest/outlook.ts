import { closeHour, HOUR_MS, needsBefore } from '../../forecast/outlook/hourly-memory.js';
import { forecastOutlook, outlookFrom, type OutlookHour } from '../../forecast/outlook/outlook.js';
import { InputError } from '../../units/input-error.js';
import { scoreCapacities, type CapacityScore } from './score.js';
import { slotFrom, startOf } from '../window/hours.js';
import { countersOf, startHistory } from '../link.js';
import { rollTo } from '../window/roll.js';
import type { Series } from '../run-series.js';
import type { LinkSettings } from '../settings.js';

const FIRST_ORIGIN_MS = 14 * 24 * HOUR_MS;
/** One more than a day, so that the origins visit every hour of it. */
const ORIGIN_HOURS = 25;

interface ScoredHour extends OutlookHour {
  /** What the hour then needed; null if it was not measured. */
  neededCapacity: number | null;
}

export interface OutlookBacktest {
  /** `hours` is empty where there was too little history for an outlook. */
  origins: { time: number; hours: ScoredHour[] }[];
  /** `yesterdayError` is the capacity error of taking the same hour of the day before. */
  summary: CapacityScore & { origins: number; hours: number; yesterdayError: number | null };
}

/** Forecasts the day ahead at one origin after another, each from the hourly memory that the service would then hold. */
export function backtestOutlook(series: Series, settings: LinkSettings): OutlookBacktest {
  const { start = null, slotMs, unit, counts, values = {}, port } = series;
  if (start === null) throw new InputError('the day ahead needs a file with dates and times');
  if (slotMs > HOUR_MS) throw new InputError('the day ahead needs slots of an hour or less');
  const history = startHistory(
    { link: series.link, start, slotMs, ...(unit === 'bytes' ? { bytes: counts } : { packets: counts }) },
    settings,
  );
  const link = { name: series.link, settings, history, unconfirmed: null };
  const run = { first: 0, counts, counters: countersOf(values, unit), port };
  const memoryAt = (hour: number): typeof history.hours => {
    rollTo(link, run, Math.min(slotFrom(history, hour * HOUR_MS), counts.length));
    return closeHour(history.hours, hour * HOUR_MS);
  };

  const origins: OutlookBacktest['origins'] = [];
  const yesterdays: ScoredHour[] = [];
  const lastHour = startOf(history, counts.length) / HOUR_MS - 24;
  for (let hour = Math.ceil((start + FIRST_ORIGIN_MS) / HOUR_MS); hour <= lastHour; hour += ORIGIN_HOURS) {
    const time = hour * HOUR_MS;
    const job = { memory: memoryAt(hour), hour, capacity: null, confidence: settings.confidence };
    const forecasts = outlookFrom(forecastOutlook(job), time)?.hours ?? [];
    const needs = needsBefore(memoryAt(hour + 24), hour + 24).subarray(-48);
    const hours = forecasts.map((each, lead) => ({
      ...each,
      neededCapacity: needs[24 + lead] >= 0 ? needs[24 + lead] : null,
    }));
    origins.push({ time, hours });
    yesterdays.push(
      ...hours.flatMap((each, lead) => (needs[lead] >= 0 ? { ...each, requiredCapacity: needs[lead] } : [])),
    );
  }
  if (origins.length === 0)
    throw new InputError('a backtest of the day ahead needs 15 days: 14 of history, and one to forecast');

  const scored = origins.flatMap(({ hours }) => hours).filter(({ neededCapacity }) => neededCapacity !== null);
  const meanRate = scored.reduce((sum, { neededCapacity }) => sum + (neededCapacity ?? 0), 0) / scored.length;
  const score = (hours: ScoredHour[]): CapacityScore => scoreCapacities(hours, meanRate, settings.confidence);
  return {
    origins,
    summary: {
      origins: origins.length,
      hours: scored.length,
      ...score(scored),
      yesterdayError: score(yesterdays).capacityError,
    },
  };
}
