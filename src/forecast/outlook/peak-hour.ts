import type { Outlook, OutlookHour } from './outlook.js';

/** The hour that is expected to need most. */
export function peakHour({ hours }: Outlook): OutlookHour {
  return hours.reduce((peak, hour) => (hour.requiredCapacity > peak.requiredCapacity ? hour : peak));
}

/** The highest safe capacity among the hours that begin before `time`; 0 with none. */
export function highestSafeCapacity({ hours }: Outlook, time = Infinity): number {
  return Math.max(0, ...hours.filter(({ start }) => start < time).map(({ safeCapacity }) => safeCapacity));
}
