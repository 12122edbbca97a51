import { highestSafeCapacity } from '../forecast/outlook/peak-hour.js';
import type { Report } from '../pipeline/report.js';
import { SOON_DAYS } from '../planning/urgency.js';
import { formatAdvisedRate } from '../units/format.js';
import { isLowerBound, neededCapacity, warns } from '../forecast/report/caveats.js';
import { daysText } from './growth-text.js';
import { timeText } from './time.js';
import { quoted } from '../units/input-error.js';

/** The verdict speaks for the next horizon, which may end long before the day's busy hour. */
function adviceForDayAhead({ outlook, settings, unit }: Report, zone: string): string | undefined {
  const over = outlook?.hours.find(({ safeCapacity }) => safeCapacity > (settings.capacity ?? Infinity));
  if (!outlook || !over) return undefined;
  const safe = formatAdvisedRate(highestSafeCapacity(outlook), unit);
  return `Act before ${timeText(over.start, zone)}, when the link may be full: the day ahead takes ${safe} with a safe margin.`;
}

function adviceForGrowth({ outlook }: Report): string | undefined {
  const days = outlook?.growth.daysUntilFull ?? Infinity;
  if (!outlook || days > 365) return undefined;
  if (days === 0) return "Plan for more capacity: the week's busiest hour already needs all of it.";
  const when = `at the likeliest growth the link is full in ${daysText(days)}`;
  if (outlook.growth.low <= 1) return `Watch the growth, which may yet be chance: ${when}.`;
  return `${days <= SOON_DAYS ? 'Order' : 'Plan for'} more capacity: ${when}.`;
}

/** The cheapest cure: another weight or ceiling where that would do. `goal` names the capacity, where the port's is too low. */
function adviceForClasses({ classes = [], unit, verdict }: Report, goal: string | null): string | undefined {
  const cures = classes.flatMap(({ name, forecast: { cure } }) => {
    if (!cure || !verdict.cause) return [];
    return 'weight' in cure
      ? `the weight of ${quoted(name)} to ${cure.weight}`
      : `the ceiling of ${quoted(name)} to ${formatAdvisedRate(cure.ceiling, unit)}`;
  });
  const byWeight = classes.some(({ forecast: { cure } }) => cure && 'weight' in cure);
  if (cures.length === 0) return undefined;
  return `Raise ${[...cures, ...(goal === null || byWeight ? [] : [`the capacity${goal}`])].join(', and ')}.`;
}

/** The step that follows from the verdict. It is empty where the verdict's reason is all that there is to say. */
export function advice(report: Report, zone: string): string {
  const needed = neededCapacity(report);
  const more = needed !== null && needed > (report.settings.capacity ?? 0);
  const goal = more ? ` to ${formatAdvisedRate(needed, report.unit)}${isLowerBound(report) ? ' or more' : ''}` : '';
  if (warns(report, 'port-down')) return 'Bring the port up, or retire the link.';
  if (warns(report, 'silent') && report.verdict.cause === null) return 'Find out where its traffic went.';
  const cure = adviceForClasses(report, more ? goal : null);
  if (cure) return cure;
  if (warns(report, 'mixed-traffic'))
    return 'Give what cannot back off a priority class, with room for its bursts. Capacity alone will not end the loss.';
  if (warns(report, 'elastic-traffic') && !more) {
    return 'Buy no capacity for the loss. Give any traffic that cannot back off a priority class.';
  }
  if (report.verdict.cause === 'dropping' && !more && !warns(report, 'loss-at-every-load')) {
    return 'Find out what is filling the port now, and move or limit that traffic.';
  }
  switch (report.verdict.status) {
    case 'overloaded':
      return `Raise the capacity${goal}, or move traffic off the link.`;
    case 'at-risk':
      return warns(report, 'loss-at-every-load')
        ? 'Find out why the port drops at light load. More capacity alone may not stop it.'
        : `Raise the capacity${goal}, or move traffic off the link.`;
    case 'marginal':
      return more
        ? `Add no traffic. For a safe margin, raise the capacity${goal}.`
        : 'Add no traffic, and watch the loss.';
    case 'within-target':
      return (
        adviceForDayAhead(report, zone) ?? adviceForGrowth(report) ?? 'Nothing, while the traffic stays like this.'
      );
    case 'unknown':
      return 'Do not take the link as safe, or size it from this report, until that is settled.';
    case 'stale':
      return "Check that the link's source is still sending.";
    default:
      return '';
  }
}
