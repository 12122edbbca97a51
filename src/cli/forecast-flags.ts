import { basename } from 'node:path';
import type { Command } from 'commander';
import { parseCounted, parseTraffic } from '../ingest/port-facts.js';
import { bearsOnVerdict } from '../pipeline/port-settings.js';
import type { Series } from '../pipeline/run-series.js';
import {
  DEFAULT_SETTINGS,
  completeSettings,
  settingsOnGrid,
  type GivenSettings,
  statedUnit,
  type LinkSettings,
} from '../pipeline/settings.js';
import { isDuration, SHORTEST_HORIZON, SHORTEST_WINDOW } from '../pipeline/spans.js';
import { InputError, quoted } from '../units/input-error.js';
import { parseDelay, parseOverhead, parseRate, parseSize, parseSpan, type Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { flag, numberFlag } from './flags.js';
import { addInputFlags, readInput, type InputFlags } from './input.js';
import { addSampleFlag, readSample } from './sample-flag.js';
import { parseDocument } from 'yaml';
import type { ClassRule } from '../forecast/classes/rule.js';
import { readClassRules } from '../ingest/class-rules.js';

export type LinkFlags = Omit<GivenSettings, 'unit' | 'lateness' | 'staleAfter'>;

/** The flags that `analyze` and `backtest` share. */
export interface ForecastFlags extends InputFlags, LinkFlags {
  sample?: string;
  json?: boolean;
}

export const LONGEST_FILE_WINDOW = 100_000_000;

/** As in the configuration file: YAML, or JSON. */
function parseClasses(text: string): ClassRule[] {
  const document = parseDocument(text);
  if (document.errors.length > 0) throw new InputError(`${quoted(text)} is neither YAML nor JSON`);
  return readClassRules(document.toJS());
}

export function addForecastFlags(command: Command, defaultWindow: string): Command {
  const withFile = command.argument('<file>', 'counts, a table or a capture; - for standard input');
  return addLinkFlags(addSampleFlag(addInputFlags(withFile)), defaultWindow);
}

/** The keys of a link, and `--json`. */
export function addLinkFlags(command: Command, defaultWindow: string): Command {
  const { horizon, target, confidence } = DEFAULT_SETTINGS;
  return command
    .option('--capacity <rate>', 'such as 10Gbit/s, 850kpps or 4.5/slot', flag(parseRate))
    .option('--buffer <size>', 'such as 12MB, 2000pkt, 5ms or a bare number', flag(parseSize))
    .option(
      '--counted <where>',
      'offered (before the queue) or sent (after it) (default: as the file shows)',
      flag(parseCounted),
    )
    .option(
      '--overhead <size>',
      'what a packet takes of the capacity beyond its counted bytes, such as 20B',
      flag(parseOverhead),
    )
    .option(
      '--max-delay <time>',
      'at most the target share of the traffic may wait longer, such as 5ms',
      flag(parseDelay),
    )
    .option(
      '--classes <list>',
      "how the port's classes are served, like [{name: voice, priority: 0, maxDelay: 5ms}]",
      flag(parseClasses),
    )
    .option('--traffic <kind>', 'elastic, as TCP is, or inelastic (default: as the counts show)', flag(parseTraffic))
    .option('--transfer-rate <rate>', 'what one more bulk transfer should get', flag(parseRate))
    .option('--assume-smooth', 'take traffic to be even within a slot, so that coarse slots give a verdict')
    .option(
      '--target <probability>',
      `the accepted overflow probability (default: ${target})`,
      numberFlag('between 0 and 1', (value) => value > 0 && value < 1),
    )
    .option(
      '--confidence <share>',
      `how often the safe capacity must suffice (default: ${confidence})`,
      numberFlag('from 0.5 to below 1', (value) => value >= 0.5 && value < 1),
    )
    .option(
      '--window <length>',
      `the recent past that is used, in slots or like 7d (default: ${defaultWindow})`,
      flag((text) => parseSpan(text, SHORTEST_WINDOW, LONGEST_FILE_WINDOW)),
    )
    .option(
      '--horizon <length>',
      `the time that a forecast speaks for, in slots or like 1h (default: ${horizon})`,
      flag((text) => parseSpan(text, SHORTEST_HORIZON, LONGEST_FILE_WINDOW)),
    )
    .option('--json', 'print one JSON document');
}

/** What the flags, and else the file, say of its link. */
export function seriesSettings(flags: LinkFlags, { unit, slotMs, port }: Series): LinkSettings {
  return settingsOnGrid(completeSettings({ ...flags, unit }), slotMs, port);
}

/** The same, with the whole file as the window unless the flags give one. */
export function wholeFileSettings(flags: LinkFlags, series: Series): LinkSettings {
  const horizon = isDuration(flags.horizon) ? Math.round(flags.horizon.ms / series.slotMs) : flags.horizon;
  const whole = Math.max(series.counts.length, Math.min(horizon ?? 0, LONGEST_FILE_WINDOW), DEFAULT_SETTINGS.horizon);
  return seriesSettings({ ...flags, window: flags.window ?? whole }, series);
}

/** Refuses flags that the slots cannot meet. `slotMs` is null where the file has no times. */
export function checkAgainstFile(flags: LinkFlags, unit: Unit, slotMs: number | null): void {
  const stated = statedUnit({ capacity: flags.capacity, buffer: flags.buffer, transferRate: flags.transferRate });
  if (stated && stated !== unit)
    throw new InputError(`the file counts ${unit}, so give the capacity and buffer in ${unit} too`);
  const timed = flags.capacity?.per === 'second' || flags.buffer?.unit === 'seconds';
  if (slotMs === null && (timed || [flags.window, flags.horizon].some(isDuration))) {
    throw new InputError('the file has no times, so give its slot width, such as --slot 10ms');
  }
}

/** Reads a file in the unit that the flags imply. A slot width is assumed only where no answer hangs on it. */
export async function readSeries(
  file: string,
  flags: ForecastFlags,
): Promise<{ series: Series; warnings: Warning[]; reading: string }> {
  const stated = statedUnit({ capacity: flags.capacity, buffer: flags.buffer, transferRate: flags.transferRate });
  const { link, slotMs, warnings, reading, ...input } = await readInput(file, flags, stated ?? null);
  const { unit } = input;
  checkAgainstFile(flags, unit, slotMs);
  const assumed = {
    code: 'slot-assumed',
    message: 'The file has no times and there is no --slot, so a slot is taken as 1 s.',
  };
  return {
    series: {
      ...input,
      link: link ?? (file === '-' ? 'stdin' : basename(file)),
      slotMs: slotMs ?? 1000,
      ...(flags.sample !== undefined && { sample: await readSample(flags.sample, unit, flags) }),
      warnings: warnings.filter(bearsOnVerdict),
    },
    warnings: slotMs === null ? [...warnings, assumed] : warnings,
    reading,
  };
}
