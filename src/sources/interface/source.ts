import { type Observable, tap } from 'rxjs';
import { watchInterface } from './watch-interface.js';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { statedUnit } from '../../pipeline/settings.js';
import { matchingRule } from '../../config/link-rules.js';
import type { Config } from '../../config/schema.js';
import type { Logger } from '../../runtime/log.js';

/** Records that the service makes itself, with the rules for their links, which go before the configured ones. */
export interface Source {
  rulesFor: (config: Config) => Config['links'];
  records$: Observable<SlotRecord>;
}

/** Both directions of a local interface, in bytes unless the configuration says packets. */
export function interfaceSource(name: string, slotMs: number, config: Config, log: Logger): Source {
  const { links, records$ } = watchInterface(name, slotMs, ({ code, message }) =>
    log.warn({ interface: name, code }, message),
  );
  const rulesFor: Source['rulesFor'] = (current) =>
    links.flatMap((link): Config['links'] => {
      const given = { ...current.defaults, ...matchingRule(current, link), match: link };
      return given.capacity || statedUnit(given) === 'packets' ? [] : [{ ...given, unit: 'bytes' }];
    });
  const unchecked = new Set(rulesFor(config).map(({ match }) => match));
  const checkCapacity = ({ link, port }: SlotRecord): void => {
    if (!unchecked.delete(link) || port?.capacity) return;
    log.warn({ link }, 'the interface has neither a line rate nor a shaper; set a capacity to get forecasts');
  };
  return { rulesFor, records$: records$.pipe(tap(checkCapacity)) };
}
