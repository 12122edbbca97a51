import type { Queue, ScaledTraffic, Traffic } from './queue.js';
import { measuredCounts } from './replay.js';

/** The traffic and the service in the measured slots alone. */
export function withoutGaps(traffic: Traffic, service: Queue['service']): ScaledTraffic & Pick<Queue, 'service'> {
  const { slots: all, scale } = 'slots' in traffic ? traffic : { slots: traffic, scale: 1 };
  const slots = measuredCounts(all);
  if (typeof service === 'number') return { slots, scale, service };
  if (service.length !== all.length)
    throw new RangeError(`the service has ${service.length} slots, and the traffic has ${all.length}`);
  const served = service.filter((_, slot) => !Number.isNaN(all[slot]));
  if (!served.every((amount) => amount >= 0)) throw new RangeError('a measured slot needs a service of 0 or more');
  return { slots, scale, service: served };
}
