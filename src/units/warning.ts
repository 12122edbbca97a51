import type { WarningCode } from './warning-codes.js';

/** A named caveat to a result. `code` is stable and in kebab case; `message` is for people. */
export interface Warning {
  code: string;
  message: string;
}

/** The warnings whose condition holds. */
export function raised(checks: [code: WarningCode, holds: boolean, message: string][]): Warning[] {
  return checks.filter(([, holds]) => holds).map(([code, , message]) => ({ code, message }));
}
