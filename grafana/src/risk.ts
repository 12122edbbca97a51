/** The figures that both the Fleet and the Link dashboard derive. `metric` and `verdict` select their series. */
import { colours, saying } from './panels.js';

type Select = (name: string) => string;

/** A link's series move between replicas, and for a moment two may have them. */
export function byLink(series: string): string {
  return `max by (link) (tailcast_${series})`;
}

export function withVerdict(statuses: string): string {
  return byLink(`link_verdict{status=~"${statuses}"}`);
}

export const LEAST_HEADROOM = 0.1;
export const HEADROOM_COLOURS = colours('red', [1e-9, 'orange'], [LEAST_HEADROOM, 'green']);
export const NO_HEADROOM = [saying('none', null, 0)];
export const RISK_COLOURS = colours('text', [0, 'green'], [0.5, 'orange'], [1, 'red']);
export const LIMIT_COLOURS = colours('red', [1, 'orange'], [1 + LEAST_HEADROOM, 'green']);

export const VERDICT_COLOURS = {
  ...{ overloaded: 'red', 'at-risk': 'red', 'within-target': 'green' },
  ...{ marginal: 'orange', unknown: 'orange', stale: 'orange' },
};

export const FAILING = 'overloaded|at-risk';
/** An unknown link's figures would look like an all-clear, so only a link with one of these has a risk or a headroom. */
export const JUDGED = `${FAILING}|marginal|within-target|idle`;

/**
 * The largest of forecast overflow, loss and lateness over the target, held to the verdict: at least 1 for a link that misses
 * its target, and under 1 for one that does not. For `elastic` traffic loss is normal, and the verdict alone counts.
 */
export function riskOf(metric: Select, verdict: Select, elastic: string): string {
  const larger = (one: string, other: string): string => `(${one} > ${other} or ${other} or ${one})`;
  const shares = ['queue_overflow_probability', 'queue_loss_ratio', 'queue_late_ratio'].map((name) => metric(name));
  const risk = `(${shares.reduce(larger)} / ${metric('target_probability')} unless ${elastic})`;
  const failing = `clamp_min(${risk}, 1) and ${verdict(FAILING)} or ${verdict(FAILING)}`;
  return `(${failing}) or (clamp_max(${risk}, 0.99) or 0 * ${verdict(JUDGED)}) and ${verdict(JUDGED)}`;
}

/** A link that misses its target has no headroom, whatever its safe capacity. */
export function headroomOf(metric: Select, verdict: Select): string {
  const headroom = `clamp_min(1 - ${metric('safe_capacity_per_second')} / ${metric('capacity_per_second')}, 0)`;
  return `0 * ${verdict(FAILING)} or ${headroom} and ${verdict(JUDGED)}`;
}
