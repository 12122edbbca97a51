import { Option } from 'commander';
import type { TrafficModel } from '../models/model.js';
import { modelFromSpec } from '../models/spec.js';
import { at, InputError, quoted } from '../units/input-error.js';

export function modelOption(): Option {
  return new Option('--model <json>', 'a model spec, such as one from a report').makeOptionMandatory();
}

/** Not a parser for commander, whose error would repeat the whole spec. */
export function readModel(text: string): TrafficModel {
  return at('--model', () => modelFromSpec(parseJson(text)));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${quoted(text)} is not JSON; write it like '{"kind": "poisson", "rate": 5}'`);
  }
}
