/** What a link is held to beyond one queue's overflow: a transfer's rate, a delay, and the targets of its classes. */
import { raised } from '../units/warning.js';
import type { Assessment, ForecastSettings } from './assessment.js';
import { forecastClasses } from './classes/forecast-classes.js';
import { grownClasses, portClasses } from './classes/port-classes.js';
import { withClasses } from './classes/with-classes.js';
import { detectElastic } from './elastic/detect.js';
import { withElastic } from './elastic/with-elastic.js';
import type { Observation } from './port/observe.js';
import type { PortTraffic } from './port/offered.js';
import type { TrackRecord } from './scoring/track-record.js';
import { withoutLoss } from './what-if/grow.js';

/** A window and its assessment as one queue. `usual` is the offered traffic less a past incident. */
export interface OneQueue {
  assessment: Assessment;
  traffic: PortTraffic;
  usual: Float64Array;
  observed: Observation;
  settings: ForecastSettings;
  /** With that forecast pending. */
  record: TrackRecord;
}

const UNCOUNTED = 'Classes are set, but the source counts none of them, so the port is judged as one queue.';

export function withObjectives(
  link: OneQueue,
  job: { slot: number; record: TrackRecord | null; growth?: number; upgraded?: boolean },
): Pick<OneQueue, 'assessment' | 'record'> {
  const { traffic, usual, settings, record } = link;
  const { slot, record: last, growth = 1 } = job;
  const { forecast, state, warnings } = link.assessment;
  const { unit, classes: rules = [] } = traffic.possible.port;
  if (!forecast || state !== 'ready' || settings.capacity === null) return link;

  const today = portClasses(traffic, usual, settings);
  const hasClasses = Boolean(today?.members[0].name);
  let assessment = {
    ...link.assessment,
    forecast,
    warnings: [...warnings, ...raised([['classes-uncounted', rules.length > 0 && !hasClasses, UNCOUNTED]])],
  };
  const elasticity = hasClasses ? null : detectElastic(traffic, settings, slot, last?.elastic);
  if (elasticity) assessment = withElastic(assessment, elasticity, { growth, ...link }, settings);
  const next = elasticity?.record ? { ...record, elastic: elasticity.record } : record;
  if (!today) return { assessment, record: next };

  const relieved = job.upgraded && link.assessment.verdict.cause !== 'dropping';
  const members = today.members.map((member) => (relieved ? { ...member, seen: withoutLoss(member.seen) } : member));
  const port = grownClasses({ ...today, members }, growth);
  const classes = forecastClasses(port, settings, { slot, last, asked: record.asked });
  return {
    assessment: withClasses(assessment, port, classes, settings, unit),
    record: { ...next, classes: classes.record },
  };
}
