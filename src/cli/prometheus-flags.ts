import type { Command } from 'commander';
import type { Config } from '../config/schema.js';
import { inBatches } from '../kafka/batches.js';
import { prometheusSource, type PacedSource, type PrometheusAddress } from '../sources/prometheus/source.js';
import type { Destination } from '../sources/prometheus/destination.js';
import type { Messages } from '../sources/prometheus/watch.js';
import { RECORDS_A_REQUEST } from '../sources/sink.js';
import { InputError } from '../units/input-error.js';
import { untilStopped } from './until-stopped.js';

/** The flags that `serve`, `publish` and `check` share. Commander parses neither, since its errors would quote a URL's password. */
export interface PrometheusFlags {
  prometheus?: string;
  selector?: string;
}

export function addPrometheusFlags(command: Command): Command {
  return command
    .option('--prometheus <url>', 'the interfaces of snmp_exporter and node_exporter there, with their history')
    .option('--selector <matchers>', 'only the interfaces with these labels, such as job="snmp",ifName=~"Te.*"');
}

export function addressOfFlags({ prometheus: url, selector }: PrometheusFlags): PrometheusAddress | undefined {
  if (url !== undefined) return { url, selector };
  if (selector !== undefined) throw new InputError('--selector goes with --prometheus');
  return undefined;
}

export function sourceOfFlags(flags: PrometheusFlags, config: Config, messages: Messages): PacedSource | undefined {
  const address = addressOfFlags(flags);
  return address && prometheusSource(address, config, messages);
}

/** Until interrupted. A rejected record would be rejected again, so it is reported and the others go on. */
export function publishPaced(source: PacedSource, sendAll: Destination['send'], warn: Messages['warn']): Promise<void> {
  const send: Destination['send'] = async (records) => {
    for (const batch of inBatches(records, RECORDS_A_REQUEST, () => 1)) {
      await sendAll(batch).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        warn(error.message);
      });
    }
  };
  return untilStopped((stop) => source({ send }, stop));
}
