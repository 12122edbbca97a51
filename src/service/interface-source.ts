import type { Observable } from 'rxjs';
import { watchInterface } from '../ingest/interface/watch-interface.js';
import type { SlotRecord } from '../ingest/slot-record.js';
import { statedUnit } from '../pipeline/settings.js';
import { matchingRule } from './config/link-rules.js';
import type { Config } from './config/schema.js';
import type { Logger } from './log.js';

/** Records that the service makes itself, with the rules for their links, which go before the configured ones. */
export interface Source {
  rules: Config['links'];
  records$: Observable<SlotRecord>;
}

/** Both directions of a local interface. Its speed is their capacity, unless the configuration gives or rules out one. */
export function interfaceSource(name: string, slotMs: number, config: Config, log: Logger): Source {
  const {
    links,
    capacityBytesPerSecond: speed,
    records$,
  } = watchInterface(name, slotMs, ({ code, message }) => log.warn({ interface: name, code }, message));
  const rules = links.flatMap((link): Config['links'] => {
    const given = { ...config.defaults, ...matchingRule(config, link), match: link };
    if (given.capacity || statedUnit(given) === 'packets') return [];
    if (speed === null) log.warn({ link }, 'the interface does not tell its speed; set a capacity to get forecasts');
    return [
      {
        ...given,
        unit: 'bytes',
        capacity: speed === null ? undefined : { amount: speed, per: 'second', unit: 'bytes' },
      },
    ];
  });
  return { rules, records$ };
}
