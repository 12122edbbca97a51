import type { core } from 'zod';
import { InputError, quoted } from '../units/input-error.js';
import { FAMILIES } from './families.js';
import type { ModelFamily, TrafficModel } from './model.js';

/** That a user may ask a model for. It draws them all at once, as long memory needs. */
export const MOST_SLOTS = 20_000_000;
const MOST_FAULTS_SHOWN = 5;

export function familyOf(kind: unknown): ModelFamily {
  const family = FAMILIES.find((candidate) => candidate.kind === kind);
  if (family) return family;
  const kinds = FAMILIES.map((candidate) => candidate.kind).join(', ');
  throw new InputError(`kind: expected one of ${kinds}, but found ${quoted(kind)}`);
}

/** The model that a user's spec states. An invalid spec is refused with an {@link InputError} that names the fields. */
export function modelFromSpec(value: unknown): TrafficModel {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new InputError(`a model is an object such as {"kind": "poisson", "rate": 5}, but found ${quoted(value)}`);
  }
  const family = familyOf('kind' in value ? value.kind : undefined);
  const parsed = family.schema.safeParse(value, { reportInput: true });
  if (parsed.success) return family.create(parsed.data);
  const faults = parsed.error.issues.flatMap(describeIssue);
  const more = faults.length > MOST_FAULTS_SHOWN ? `; and ${faults.length - MOST_FAULTS_SHOWN} more` : '';
  throw new InputError(`invalid ${family.kind} model: ${faults.slice(0, MOST_FAULTS_SHOWN).join('; ')}${more}`);
}

function describeIssue(issue: core.$ZodIssue): string[] {
  const field = issue.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const place = field === '' ? '' : `${field.slice(1)}: `;
  if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => `${place}unknown field ${quoted(key)}`);
  if (issue.code === 'invalid_type' && issue.input === undefined) return [`${place}missing`];
  return [place + issue.message];
}
