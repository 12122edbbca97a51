import type { Command } from 'commander';
import { merge, type Observable } from 'rxjs';
import type { SlotRecord } from '../ingest/slot-record.js';
import { loadConfig } from '../service/config/load.js';
import { DEMO_RULES, demoRecords$ } from '../service/demo.js';
import { createLogger } from '../service/log.js';
import { serve } from '../service/serve.js';
import { wholeNumberFlag } from './flags.js';
import { untilStopped } from './until-stopped.js';

interface Flags {
  config?: string;
  port?: number;
  demo?: boolean;
}

async function run(flags: Flags): Promise<void> {
  const config = loadConfig(flags.config);
  config.http.port = flags.port ?? config.http.port;
  const sources: Observable<SlotRecord>[] = [];
  if (flags.demo) {
    config.links.unshift(...DEMO_RULES);
    sources.push(demoRecords$);
  }
  await untilStopped((stop) => serve(config, createLogger(config.logLevel), merge(...sources), stop));
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('run the service: slot records in, forecasts out over HTTP and /metrics')
    .option('--config <file>', 'a YAML configuration')
    .option('--port <number>', 'the HTTP port (default: 9477)', wholeNumberFlag(0, 65_535))
    .option('--demo', 'add a few synthetic links, named demo/…')
    .addHelpText('after', '\nExample:\n  tailcast serve --demo')
    .action(run);
}
