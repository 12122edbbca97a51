/** The day ahead is a forecast of each hour's busiest poll. This turns it into what that poll needs, with its bursts. */
import type { ForecastSettings } from '../assessment.js';
import { growthTowards } from '../outlook/growth.js';
import type { DayAhead, OutlookHour } from '../outlook/outlook.js';
import type { Inference } from './infer.js';
import { growthOver, needOver } from './loads.js';
import type { Bursts } from './tail.js';

export function outlookWithBursts(outlook: DayAhead, inference: Inference, settings: ForecastSettings): DayAhead {
  const { basis, likeliest, cautious, anchor } = inference;
  const { capacity, slotSeconds } = settings;
  const need = (bursts: Bursts, rate: number): number =>
    rate && needOver(bursts, [{ load: rate * slotSeconds, share: 1 }], anchor) / slotSeconds;
  const required = (rate: number): number => (basis === 'assumed' ? rate : need(likeliest, rate));
  const hourWith = ({ start, requiredCapacity: load, safeCapacity: safeLoad }: OutlookHour): OutlookHour => {
    const requiredCapacity = required(load);
    const margin = Math.hypot(required(safeLoad) - requiredCapacity, need(cautious, load) - requiredCapacity);
    return { start, requiredCapacity, safeCapacity: requiredCapacity + margin };
  };
  const hours = outlook.hours.map(hourWith);
  if (basis === 'assumed') return { ...outlook, hours };
  const fullAt = capacity && growthOver(likeliest, [{ load: capacity, share: 1 }], capacity, anchor) * capacity;
  return {
    ...outlook,
    hours,
    busyHour: { ...outlook.busyHour, requiredCapacity: required(outlook.busyHour.requiredCapacity) },
    ...growthTowards(outlook.trend, fullAt && fullAt / slotSeconds),
  };
}
