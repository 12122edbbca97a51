/** The verdict on traffic that backs off, which capacity makes faster but does not spare from loss. */
import { formatAdvisedRate, formatRate, formatShare, roughly, roughRate } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { Verdict } from '../verdict-status.js';
import { capacityFor, loadWithin, transferRateAt, type ElasticLoad, type Transfers } from './processor-sharing.js';

/** Rates are per second. */
export interface ElasticFindings extends Transfers {
  load: ElasticLoad;
  capacity: number;
  unit: Unit;
  dropping: boolean;
  /** The port's loss, where that is above the target. */
  loss: number | null;
  /** Some of the traffic may not back off. */
  mayBeMixed: boolean;
}

export function judgeElastic(findings: ElasticFindings): Verdict {
  const { load, capacity, wanted, unit, dropping, loss, mayBeMixed } = findings;
  const rate = `A transfer is forecast to get ${roughRate(transferRateAt(capacity, load.expected, findings), unit)}`;
  const safe = ` A safe capacity is ${formatAdvisedRate(capacityFor(load.safe, findings), unit)}.`;
  const full = (share: number): string => `full ${formatShare(roughly(Math.min(share / capacity, 1)))} of the time`;
  const mostlyFull = (level: number): boolean => level > loadWithin(capacity, { ...findings, wanted: undefined });
  const ofLoss =
    loss === null
      ? ''
      : ` Its loss of ${formatShare(loss)} is the senders finding the rate, and more capacity will not end it.`;
  if (wanted !== undefined && capacityFor(load.expected, findings) > capacity) {
    return {
      status: 'at-risk',
      cause: dropping ? 'dropping' : 'forecast',
      reason: `${rate}, under the ${formatRate(wanted, unit)} that is wanted.${ofLoss}${safe}`,
    };
  }
  if (wanted === undefined && dropping && mostlyFull(load.now)) {
    return {
      status: 'at-risk',
      cause: 'dropping',
      reason: `The port is dropping, and is ${full(load.now)}, so transfers are slow.${safe}`,
    };
  }
  if (wanted === undefined && mostlyFull(load.expected)) {
    return {
      status: 'at-risk',
      cause: 'forecast',
      reason: `The port is forecast to be ${full(load.expected)}, so transfers are slow.${ofLoss}${safe}`,
    };
  }
  const figures =
    wanted === undefined
      ? `${rate}, with the port ${full(load.expected)}`
      : `${rate}, against the ${formatRate(wanted, unit)} that is wanted`;
  if (capacityFor(load.safe, findings) > capacity) {
    return { status: 'marginal', cause: 'forecast', reason: `${figures}, but with no safe margin.${ofLoss}${safe}` };
  }
  return loss !== null && mayBeMixed
    ? {
        status: 'marginal',
        cause: 'forecast',
        reason: `${figures}.${ofLoss} Any traffic that cannot back off loses as much.`,
      }
    : { status: 'within-target', cause: null, reason: `${figures}.${ofLoss}` };
}
