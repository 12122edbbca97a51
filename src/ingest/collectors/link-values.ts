import { partialDropsWarning, sentPackets } from '../counter-names.js';
import { portDrops, queueClasses, sumQueues } from '../queues.js';
import type { SlotRecord, SlotValues } from '../slot-record.js';
import type { CounterFields } from './counter-fields.js';
import { queuesIn } from './side-readings.js';

/** A record's values, from the slots of each series that its link has. */
export function linkValues(
  slots: Map<string, Float64Array>,
  fields: CounterFields,
  { inbound, linux }: { inbound: boolean; linux: boolean },
): SlotValues & Pick<SlotRecord, 'warnings'> {
  const [bytes, packets, discards] = [fields.bytes, fields.packets, fields.drops].map((sums) => {
    const names = sums.find(([first]) => slots.has(first)) ?? [];
    const parts = names.flatMap((name) => slots.get(name) ?? []);
    return { name: names.join(), sum: parts.at(0)?.map((_, at) => parts.reduce((sum, part) => sum + part[at], 0)) };
  });
  const queues = queuesIn(slots);
  const [queued, classes] = [sumQueues(queues.values()), queueClasses(queues)];
  const sent = packets.sum && !linux ? sentPackets(packets.name, packets.sum, discards.sum) : packets.sum;
  const hasOwn = Boolean(bytes.sum ?? sent);
  const partial = discards.sum && partialDropsWarning(discards.name, inbound, linux);
  return {
    ...classes,
    ...(hasOwn && { bytes: bytes.sum, packets: sent }),
    // Depths are in bytes, which a record with only packets would misread.
    ...((hasOwn ? bytes.sum : classes.bytes) && queued),
    marks: queued.marks,
    drops: portDrops(discards.sum, queued.drops, partial !== undefined),
    warnings: partial && !queued.drops ? [partial] : undefined,
  };
}
