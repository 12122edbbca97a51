/** Lays what capacity buys for elastic traffic over the forecast of a link's queue. */
import { formatRate, roughRate } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import { raised, type Warning } from '../../units/warning.js';
import type { Assessment, Forecast, ForecastSettings } from '../assessment.js';
import type { Observation } from '../port/observe.js';
import type { PortTraffic } from '../port/offered.js';
import { TUNING } from '../tuning.js';
import { worstOf } from '../verdict-status.js';
import type { Elasticity, ElasticSign } from './detect.js';
import { judgeElastic, type ElasticFindings } from './judge-elastic.js';
import { capacityFor, elasticLoad, loadWithin, transferRateAt } from './processor-sharing.js';
import { LONG_SLOT_SECONDS } from '../growth-limit.js';

const SIGNS: Record<ElasticSign, string> = {
  stated: 'The link is set as elastic',
  tcp: 'The traffic is TCP, and mostly passes while the port is full',
  'back-off': 'The senders rise to the capacity and back off when the port drops',
  'capacity-change': 'The senders took up the last rise in capacity',
};

/** These call the queue's capacities lower bounds, and an elastic link's are not the queue's. */
const OF_THE_QUEUE = [
  'saturated',
  'loss-at-every-load',
  'models-disagree',
  'outlier',
  'uncalibrated',
  'extrapolated',
  'bursts-assumed',
];

function elasticWarning(sign: ElasticSign, findings: ElasticFindings): Warning[] {
  const { load, capacity, unit } = findings;
  const at = (factor: number): string =>
    `${roughRate(transferRateAt(factor * capacity, load.expected, findings), unit)} at ${formatRate(factor * capacity, unit)}`;
  const message =
    `${SIGNS[sign]}, so more capacity will not end the loss. It makes transfers faster: one gets ${at(1)}, ${at(2)} and ${at(4)}. ` +
    'What helps delay is a shorter queue, an AQM such as fq_codel, or a priority class.' +
    (sign === 'stated' ? '' : ' Set traffic to elastic or inelastic if you know which it is.');
  return raised([['elastic-traffic', true, message]]);
}

const MIXED =
  'Part of the traffic is TCP, which takes whatever the port gives, so more capacity will not end the loss. The rest ' +
  'may not back off, and loses with it until it has a class of its own.';

const IF_TCP =
  'If it is TCP, it will take any capacity and go on losing: set traffic to elastic to see what capacity buys, or to ' +
  'inelastic if it is not.';

/** For a link that loses more than its target, and is not shown to be elastic. */
function doubts({ mixed, grew, suspected }: Elasticity): Warning[] {
  if (mixed) return raised([['mixed-traffic', true, MIXED]]);
  const hint = grew
    ? 'The last rise in capacity should have ended the loss, but some of the traffic grew into it.'
    : 'Most of the traffic passes while the port is full.';
  return raised([['maybe-elastic', Boolean(grew) || suspected, `${hint} ${IF_TCP}`]]);
}

/** `growth` is the factor on the users of a what-if. */
interface Seen {
  traffic: PortTraffic;
  observed: Observation;
  growth: number;
}

function findingsOf(
  { traffic, observed, growth }: Seen,
  elasticity: Elasticity,
  settings: ForecastSettings,
  unit: Unit,
): ElasticFindings {
  const { slotSeconds, target, transferRate: wanted } = settings;
  const { now, expected, safe } = elasticLoad(traffic.carried, settings);
  const { sign, steadyPart } = elasticity;
  const loss = observed.usualLoss.window || (observed.lossRatio ?? 0);
  const allTcp = (traffic.possible.port.tcpShare ?? 0) >= TUNING.elastic.tcp.all;
  return {
    ...{ wanted, unit, capacity: (settings.capacity ?? 0) / slotSeconds },
    load: {
      now: (growth * now) / slotSeconds,
      expected: (growth * expected) / slotSeconds,
      safe: (growth * safe) / slotSeconds,
    },
    efficiency: elasticity.roundTrips ? TUNING.elastic.overRoundTrips : 1,
    dropping: sign !== null && observed.dropping,
    loss: sign !== null && loss > target ? loss : null,
    mayBeMixed: sign !== 'stated' && !allTcp && (wanted === undefined || steadyPart || sign === 'tcp'),
  };
}

/** For a link with a capacity. One that is not shown to be elastic keeps its verdict, unless it also misses its `transferRate`. */
export function withElastic(
  link: Assessment & { forecast: Forecast },
  elasticity: Elasticity,
  seen: Seen,
  settings: ForecastSettings,
): Assessment & { forecast: Forecast } {
  const { sign } = elasticity;
  const { traffic, observed } = seen;
  const { port } = traffic.possible;
  const losing = Math.max(observed.usualLoss.window, observed.usualLoss.horizon) > settings.target;
  const warnings = [...link.warnings, ...(!sign && losing ? doubts(elasticity) : [])];
  if (!sign && settings.transferRate === undefined) return { ...link, warnings };

  const findings = findingsOf(seen, elasticity, settings, port.unit);
  const { load, capacity } = findings;
  const verdict = port.down || observed.silentSlots > 0 ? link.verdict : judgeElastic(findings);
  const [requiredCapacity, safeCapacity] = [load.expected, load.safe].map((level) => capacityFor(level, findings));
  const growthLimit = load.expected > 0 ? loadWithin(capacity, findings) / load.expected : null;
  const shared = {
    ...link.forecast,
    transferRate: transferRateAt(capacity, load.expected, findings),
    fullRatio: Math.min(load.expected / capacity, 1),
  };
  if (sign) {
    return {
      ...link,
      verdict,
      warnings: [...elasticWarning(sign, findings), ...warnings.filter(({ code }) => !OF_THE_QUEUE.includes(code))],
      forecast: { ...shared, requiredCapacity, safeCapacity, growthLimit, requiredBuffer: null, extrapolated: false },
      // An hour's need was that of a queue, which such traffic fills at any capacity.
      outlook: settings.slotSeconds < LONG_SLOT_SECONDS ? null : link.outlook,
      accuracy: { ...link.accuracy, missRate: null, capacityError: null },
    };
  }
  const forecast = {
    ...shared,
    requiredCapacity: Math.max(shared.requiredCapacity ?? 0, requiredCapacity),
    safeCapacity: Math.max(shared.safeCapacity ?? 0, safeCapacity),
    growthLimit: shared.growthLimit && Math.min(shared.growthLimit, growthLimit ?? Infinity),
  };
  return { ...link, verdict: worstOf([link.verdict, verdict]), warnings, forecast };
}
