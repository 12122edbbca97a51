/** A group's member, as its own forecast sees it. */
import { assess } from '../forecast/assess.js';
import type { ForecastSettings } from '../forecast/assessment.js';
import type { KnownBursts } from '../forecast/bursts/infer.js';
import { LONG_SLOT_SECONDS } from '../forecast/growth-limit.js';
import { withoutIncident } from '../forecast/port/incident.js';
import { observeDrops } from '../forecast/port/observe-drops.js';
import { recoverOffered } from '../forecast/port/offered.js';
import { OFFERED, type Port } from '../forecast/port/port.js';
import { STALE, type Verdict } from '../forecast/verdict-status.js';
import { average } from '../forecast/weighted.js';
import { moreUsers } from '../forecast/what-if/grow.js';
import { unpackRecord } from '../pipeline/packed-record.js';
import type { ReportJob } from '../pipeline/report.js';
import { measuredCounts } from '../queue/replay.js';

/** The job of a link's report on its present, with any growth. Only a service's clock can tell that it is `stale`. */
export interface MemberJob extends ReportJob {
  stale?: boolean;
}

export interface Member {
  link: string;
  verdict: Verdict;
  port: Port;
  settings: ForecastSettings;
  /** Per second. */
  capacity: number | null;
  /** What was offered in each slot, from the time `start` on. */
  offered: Float64Array;
  start: number;
  bursts: KnownBursts | null;
  dropsCounted: boolean;
  elastic: boolean;
}

export function memberOf(job: MemberJob): Member {
  const { counts, port = OFFERED, forecastSettings: settings, facts, growth = 1 } = job;
  const { assessment, bursts } = assess({ ...job, record: job.record && unpackRecord(job.record) });
  const traffic = recoverOffered(counts, port, settings);
  const usual = withoutIncident(traffic.offered, observeDrops(traffic, settings).incident);
  const polls = bursts !== null || settings.slotSeconds >= LONG_SLOT_SECONDS;
  return {
    link: facts.link,
    verdict: job.stale && !port.down ? STALE : assessment.verdict,
    port,
    settings,
    capacity: facts.capacity,
    offered: usual.map(moreUsers(growth, average(measuredCounts(usual)), polls)),
    start: facts.now - 1000 * settings.slotSeconds * counts.length,
    bursts,
    dropsCounted: assessment.measured.lossRatio !== null && !port.partialDrops,
    elastic: assessment.warnings.some(({ code }) => code === 'elastic-traffic'),
  };
}
