import type { Command } from 'commander';
import { fromEvent, map, merge } from 'rxjs';
import { INTERFACE_SLOT_MS } from '../sources/interface/watch-interface.js';
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { DEMO_RULES, demoRecords$ } from '../sources/demo.js';
import { interfaceSource, type Source } from '../sources/interface/source.js';
import { createLogger } from '../runtime/log.js';
import { serve } from '../service/serve.js';
import { InputError } from '../units/input-error.js';
import { parseSlot } from '../units/quantity.js';
import { flag, wholeNumberFlag } from './flags.js';
import { addPrometheusFlags, sourceOfFlags, type PrometheusFlags } from './prometheus-flags.js';
import { untilStopped } from './until-stopped.js';

interface Flags extends PrometheusFlags {
  config?: string;
  port?: number;
  demo?: boolean;
  interface?: string;
  slot?: number;
}

async function run(flags: Flags): Promise<void> {
  const config = loadConfig(flags.config);
  if (flags.slot && flags.interface === undefined) throw new InputError('--slot goes with --interface');
  const log = createLogger(config.logLevel);
  const sources: Source[] = [];
  if (flags.demo) sources.push({ rulesFor: () => DEMO_RULES, records$: demoRecords$ });
  if (flags.interface !== undefined)
    sources.push(interfaceSource(flags.interface, flags.slot ?? INTERFACE_SLOT_MS, config, log));
  const prometheus = sourceOfFlags(flags, config, { info: (text) => log.info(text), warn: (text) => log.warn(text) });
  const withFlags = (loaded: Config): Config => ({
    ...loaded,
    http: { ...loaded.http, port: flags.port ?? loaded.http.port },
    links: [...sources.flatMap(({ rulesFor }) => rulesFor(loaded)), ...loaded.links],
  });
  const records$ = merge(...sources.map((source) => source.records$));
  const reloads$ = fromEvent(process, 'SIGHUP').pipe(map(() => (): Config => withFlags(loadConfig(flags.config))));
  await untilStopped((stop) => serve(withFlags(config), log, records$, stop, reloads$, prometheus && [prometheus]));
}

export function register(program: Command): void {
  const command = program
    .command('serve')
    .description('run the service: slot records in, forecasts out over HTTP and /metrics')
    .option('--config <file>', 'a YAML configuration')
    .option('--port <number>', 'the HTTP port (default: 9477)', wholeNumberFlag(0, 65_535))
    .option('--demo', 'add a few synthetic links, named demo/…')
    .option('--interface <name>', 'add both directions of a Linux interface, as NAME/rx and NAME/tx')
    .option('--slot <duration>', `the interface's slot width (default: ${INTERFACE_SLOT_MS}ms)`, flag(parseSlot));
  addPrometheusFlags(command)
    .addHelpText(
      'after',
      '\nExamples:\n  tailcast serve --demo\n  tailcast serve --interface eth0\n  tailcast serve --prometheus http://127.0.0.1:9090',
    )
    .action(run);
}
