import { modelProfile, profileSchema, type Profile, type Scope } from '../../admission/profile.js';
import { modelFromSpec } from '../../models/spec.js';
import { InputError } from '../../units/input-error.js';

export interface ModelJob {
  spec: unknown;
  scope: Scope;
}

/** An error loses its class between threads, so a fault in the spec comes back as its message. */
export type ModelResult = { profile: Profile } | { fault: string };

export default function run({ spec, scope }: ModelJob): ModelResult {
  try {
    const { data: profile } = profileSchema.safeParse(modelProfile(modelFromSpec(spec), scope));
    return profile ? { profile } : { fault: 'its traffic is beyond what can be worked out' };
  } catch (error) {
    if (error instanceof InputError) return { fault: error.message };
    throw error;
  }
}
