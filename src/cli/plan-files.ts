/** The links in the files that `plan` is given. */
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { matchingRule } from '../config/link-rules.js';
import type { Config } from '../config/schema.js';
import { assemble } from '../ingest/files/assemble.js';
import type { Block } from '../ingest/files/source.js';
import { measureOfFlag } from '../ingest/table/measure.js';
import { bearsOnVerdict } from '../pipeline/port-settings.js';
import type { Series } from '../pipeline/run-series.js';
import { statedUnit, type GivenSettings } from '../pipeline/settings.js';
import type { Recorded } from '../planning/from-series.js';
import { InputError, quoted } from '../units/input-error.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { checkAgainstFile, wholeFileSettings, type LinkFlags } from './forecast-flags.js';
import { withInput, type InputFlags } from './input.js';

export interface PlanInput {
  config: Config;
  flags: InputFlags & LinkFlags;
  warn: (message: string) => void;
  /** A file or an interface could not be read, and the others go on. */
  skip: (error: Error) => void;
  progress: (share: number) => void;
}

/** The flags over the link's rule, over the defaults. */
export function givenFor({ config, flags: { unit, ...flags } }: PlanInput, link: string): GivenSettings {
  const given = { ...config.defaults, ...matchingRule(config, link), ...flags };
  return { ...given, unit: (unit === undefined ? null : measureOfFlag(unit).unit) ?? given.unit };
}

/** One link's blocks as a series, with those of their warnings and of `more` that bear on its verdict. */
export async function seriesOf(
  link: string,
  blocks: Block[],
  given: GivenSettings,
  more: Warning[] = [],
): Promise<Series> {
  const preferred: Unit | null = statedUnit(given) ?? null;
  const { slotMs, ...assembled } = await assemble(Readable.from(blocks), given.unit ?? null, preferred);
  checkAgainstFile(given, assembled.unit, slotMs);
  const all = [...more, ...blocks.flatMap(({ warnings = [] }) => warnings)].filter(bearsOnVerdict);
  const warnings = [...new Map(all.map((warning) => [warning.code, warning])).values()];
  return { ...assembled, link, slotMs: slotMs ?? 1000, warnings };
}

function readFile(file: string, input: PlanInput): Promise<Series[]> {
  const stem = file === '-' ? 'stdin' : basename(file).replace(/(?<=.)(\.[^.]+)?(\.gz)?$/, '');
  const warnings = new Map<string, Warning>();
  const warn = (code: string, message: string): void => {
    if (!warnings.has(code)) input.warn(`${file}: ${message}`);
    warnings.set(code, { code, message });
  };
  const preferred = statedUnit(givenFor(input, stem)) ?? null;
  return withInput(file, { ...input.flags, preferred, live: false, warn }, async (blocks) => {
    const byLink = new Map<string, Block[]>();
    for await (const block of blocks) {
      if (!byLink.get(block.link ?? stem)?.push(block)) byLink.set(block.link ?? stem, [block]);
    }
    if (byLink.size === 0) throw new InputError('the input holds no slots');
    const series: Series[] = [];
    for (const [link, own] of byLink)
      series.push(await seriesOf(link, own, givenFor(input, link), [...warnings.values()]));
    return series;
  });
}

export async function* linksInFiles(files: string[], input: PlanInput): AsyncGenerator<Recorded> {
  const fileOf = new Map<string, string>();
  for (const [done, file] of files.entries()) {
    const all = await readFile(file, input).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      input.skip(error);
      return [];
    });
    for (const [index, series] of all.entries()) {
      const other = fileOf.get(series.link);
      if (other !== undefined)
        throw new InputError(`${quoted(other)} and ${quoted(file)} both hold the link ${quoted(series.link)}`);
      fileOf.set(series.link, file);
      yield { series, settings: wholeFileSettings(givenFor(input, series.link), series) };
      input.progress((done + (index + 1) / all.length) / files.length);
    }
  }
}
