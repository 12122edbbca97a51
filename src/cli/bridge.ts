import type { Command } from 'commander';
import { bridge } from '../sources/bridge/bridge.js';
import { loadConfig } from '../config/load.js';
import { createLogger } from '../runtime/log.js';
import { serveBridgeProbes } from '../service/bridge-probes.js';
import { BridgeMonitor } from '../sources/bridge/monitor.js';
import { wholeNumberFlag } from './flags.js';
import { untilStopped } from './until-stopped.js';

const EXAMPLE = `
Example:
  tailcast bridge --config tailcast.yaml

with, in tailcast.yaml:
  kafka: { brokers: [127.0.0.1:9092] }
  redis: { url: redis://127.0.0.1:6379 }
  bridge:
    sources:
      # The presets are telegraf, gnmic, pmacct and goflow2.
      - { topic: telegraf, preset: telegraf, slot: 10s }`;

async function run(flags: { config: string; port?: number }): Promise<void> {
  const config = loadConfig(flags.config);
  const log = createLogger(config.logLevel);
  process.on('SIGHUP', () => log.warn('SIGHUP ignored; the bridge reads its configuration only when it starts'));
  const monitor = new BridgeMonitor();
  // There is no default, since any port might be that of `serve` or of another bridge on this host.
  const port = flags.port ?? config.bridge.port;
  await untilStopped(async (stop) => {
    const close = port === undefined ? undefined : await serveBridgeProbes(monitor, config, port, log);
    await bridge(config, log, monitor, stop).finally(close);
  });
}

export function register(program: Command): void {
  program
    .command('bridge')
    .description('turn the Kafka topics of Telegraf, gnmic, pmacct and goflow2 into slot records')
    .requiredOption('--config <file>', 'a YAML configuration with a bridge section')
    .option('--port <number>', 'serve /metrics, /healthz and /readyz on this port', wholeNumberFlag(0, 65_535))
    .addHelpText('after', EXAMPLE)
    .action(run);
}
