import { readingOf, statedPort } from '../../ingest/collectors/port.js';
import type { Row } from '../../ingest/collectors/row.js';
import type { PortReading } from '../../ingest/port-states.js';
import type { Series } from './client.js';
import type { Exporter } from './exporters.js';

/** The polls at which a series begins, changes or comes back. A label that changes ends one series and resumes another. */
function changesOf({ times, values }: Series): number[] {
  const usual = times.reduce((least, time, poll) => Math.min(least, time - (times[poll - 1] ?? -Infinity)), Infinity);
  const changed = (poll: number): boolean =>
    values[poll] !== values[poll - 1] || times[poll] - times[poll - 1] > 1.5 * usual;
  return [...times.keys()].filter(changed);
}

/** What a port's series say of it wherever one changes, oldest first. `known` holds what was said before, and is kept up. */
export function portReadings(
  all: Series[],
  known: Row,
  { exporter, port, linux }: { exporter: Exporter; port: string; linux: boolean },
): (PortReading & { time: number })[] {
  const changes = all
    .flatMap((series) => {
      const { labels, times, values } = series;
      const read = exporter.facts[labels.__name__ ?? ''];
      return read ? changesOf(series).map((poll) => ({ time: times[poll], row: read(values[poll], labels) })) : [];
    })
    .sort((one, other) => one.time - other.time);
  // The type may come from a slower job than the speed, and does not change.
  known.ifType = changes.findLast(({ row }) => row.ifType)?.row.ifType ?? known.ifType;
  return changes.flatMap(({ time, row }, at) => {
    Object.assign(known, row);
    if (changes.at(at + 1)?.time === time) return [];
    const reading = readingOf(statedPort(known, port), linux);
    if (known.up !== undefined) reading.status ??= known.up ? 'up' : 'not-up';
    return { ...reading, time };
  });
}
