import type { Command } from 'commander';
import { summarizeSample, type BurstSample } from '../forecast/bursts/sample.js';
import { offeredSeries } from '../pipeline/run-series.js';
import { completeSettings, type GivenSettings } from '../pipeline/settings.js';
import { at, InputError } from '../units/input-error.js';
import type { Unit } from '../units/quantity.js';
import { readInput } from './input.js';

/** A capture is cut into slots of this many milliseconds. */
const CAPTURE_SLOT_MS = 1;

export function addSampleFlag(command: Command): Command {
  return command.option('--sample <file>', 'a short, fine recording of the same link, to learn its bursts from');
}

/**
 * The recording in brief. The other flags describe the polls, so it must name its own times. `port` is what the user says
 * of the link, by which its offered traffic is recovered.
 */
export async function readSample(
  file: string,
  unit: Unit | null,
  port: Omit<GivenSettings, 'unit'>,
): Promise<BurstSample> {
  if (file === '-') throw new InputError('--sample takes a file, not standard input');
  const asItIs = await readInput(file, {}, unit ?? 'bytes');
  const ofPackets = asItIs.warnings.some(({ code }) => code === 'slot-assumed');
  const input = ofPackets ? await readInput(file, { slot: CAPTURE_SLOT_MS }, unit ?? 'bytes') : asItIs;
  const { slotMs, start, counts } = input;
  return at('--sample', () => {
    if (slotMs === null) throw new InputError('it has no times; give a capture, a table with times, or slot records');
    if (unit && input.unit !== unit) throw new InputError(`it counts ${input.unit}, and the link ${unit}`);
    const { buffer, counted, overhead } = port;
    const capacity = port.capacity?.per === 'second' ? port.capacity : undefined;
    const settings = completeSettings({ capacity, buffer: capacity && buffer, counted, overhead, unit: input.unit });
    const { offered } = offeredSeries({ ...input, link: '', slotMs }, settings).traffic;
    return summarizeSample(offered, slotMs / 1000, input.unit, start === null ? null : start + counts.length * slotMs);
  });
}
