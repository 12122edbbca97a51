/**
 * Admission in a closed loop: flows arrive, ask, send and leave. Prints overflow and utilisation under tailcast's rule,
 * beside peak-rate allocation, Measured Sum and the best fixed limit in hindsight, all on the same arrivals.
 *
 *   npm run bench -- admission [--trace FILE] [--lifetime HORIZONS] [--horizons N] [--refresh SLOTS] [--seed S]
 *
 * With --trace, flows are cut from that file, one count a line. Otherwise they are generated.
 */
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Headroom, holdSlots } from '../src/admission/headroom.js';
import { Multiplexer } from '../src/admission/multiplex.js';
import { measuredProfile } from '../src/admission/profile.js';
import { ReservedLoad } from '../src/admission/reserved.js';
import { assess } from '../src/forecast/assess.js';
import { OFFERED } from '../src/forecast/port/port.js';
import { nextBoundary } from '../src/forecast/schedule.js';
import { seededRandom } from '../src/numeric/random.js';
import { figuresToJudgeBy } from '../src/service/admission/decide.js';
import { measuredSum } from './measured-sum.js';

const { values: flags } = parseArgs({
  options: {
    trace: { type: 'string' },
    lifetime: { type: 'string', default: '15' },
    horizons: { type: 'string', default: '400' },
    refresh: { type: 'string', default: '1024' },
    seed: { type: 'string', default: '1' },
  },
});
const SCOPE = { slotSeconds: 1, window: 8192, horizon: 2048, target: 0.001, confidence: 0.9 };
/** The link carries this many flows' mean rates, and is offered half as many again. */
const LINK_FLOWS = 100;
const OFFERED_FLOWS = 150;
/** With 10 ms slots, the defaults are a refresh every 10 s and flows of five minutes. */
const REFRESH_SLOTS = Number(flags.refresh);
if (SCOPE.horizon % REFRESH_SLOTS !== 0) throw new Error(`--refresh must divide the horizon of ${SCOPE.horizon} slots`);
/** Decisions also see the slots that have been saved since: a second's worth at a time, half a second late. */
const SAVE_SLOTS = 100;
const LIFETIME = Number(flags.lifetime) * SCOPE.horizon;
/** Overflow is counted from the start, when the link is empty and all flows come at once. Utilisation from here. */
const SETTLED = 3 * LIFETIME;
const SLOTS = SETTLED + Number(flags.horizons) * SCOPE.horizon;

const random = seededRandom(Number(flags.seed));
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Voice-like: on for 35 slots and off for 65, on average. */
function onOffSource() {
  let on = false;
  return Float64Array.from({ length: 2 ** 20 }, () => Number((on = random.uniform() < (on ? 34 / 35 : 1 / 65))));
}

const source = flags.trace
  ? Float64Array.from(readFileSync(flags.trace, 'utf8').trim().split('\n'), Number)
  : onOffSource();
const rate = sum(source) / source.length;
const peak = source.reduce((most, count) => Math.max(most, count));
const capacity = LINK_FLOWS * rate;
const buffer = 2 * capacity;

const arrivals = [];
for (let time = 0; time < SLOTS; time += (random.exponential() * LIFETIME) / OFFERED_FLOWS) {
  const [start, phase] = [Math.ceil(time), Math.floor(random.uniform() * source.length)];
  arrivals.push({ start, end: Math.min(SLOTS, start + Math.ceil(LIFETIME * random.exponential())), phase });
}

/** Runs the arrivals past a rule: `admit(flow, active, traffic)`, where the traffic is whole up to the flow's start. */
function run(admit) {
  const traffic = new Float64Array(SLOTS);
  let active = [];
  for (const flow of arrivals) {
    active = active.filter(({ end }) => end > flow.start);
    if (!admit(flow, active, traffic)) continue;
    active.push(flow);
    for (let slot = flow.start, at = flow.phase; slot < flow.end; slot++, at = at + 1 === source.length ? 0 : at + 1) {
      traffic[slot] += source[at];
    }
  }
  let [queue, over] = [0, 0];
  for (const count of traffic) if ((queue = Math.max(0, queue + count - capacity)) > buffer) over++;
  const usedFrom = (slot) => sum(traffic.subarray(slot)) / (SLOTS - slot) / capacity;
  return { overflow: over / SLOTS, utilisation: usedFrom(SETTLED), later: usedFrom((SETTLED + SLOTS) / 2) };
}

const fixedLimit = (limit) => (_, active) => active.length < limit;

function bestFixedLimit() {
  let [good, bad] = [0, LINK_FLOWS + 1];
  while (bad - good > 1) {
    const limit = Math.floor((good + bad) / 2);
    if (run(fixedLimit(limit)).overflow <= SCOPE.target) good = limit;
    else bad = limit;
  }
  return good;
}

function byMeasuredSum() {
  const [SAMPLE_SLOTS, estimator] = [100, measuredSum(capacity)];
  let sampled = 0;
  return ({ start }, _, traffic) => {
    for (; sampled + SAMPLE_SLOTS <= start; sampled += SAMPLE_SLOTS)
      estimator.sample(sum(traffic.subarray(sampled, sampled + SAMPLE_SLOTS)) / SAMPLE_SLOTS);
    return estimator.admit(rate);
  };
}

/** For each refresh of tailcast's run, whether the verdict closed the link to new flows. */
const closed = [];

/**
 * The service's own forecast, verdict and rule. A flow is described as like the source, and releases its reservation on
 * leaving. The counts are exact, so the link has `assumeSmooth`.
 */
function tailcast() {
  const forecastSettings = { ...SCOPE, capacity, buffer };
  const port = { ...OFFERED, assumeSmooth: true };
  const profile = measuredProfile(source.subarray(0, 65_536), SCOPE);
  const reserved = new ReservedLoad(new Multiplexer(forecastSettings));
  const flowsOf = ({ start }) => ({ profile, count: 1, since: 1000 * start });
  const one = reserved.loadOf(profile);
  let [refreshed, saved, record, figures, headroom, standing] = [0, 0, null, null, null, []];
  return (flow, _, traffic) => {
    const windowTo = (end) => traffic.subarray(Math.max(0, end - SCOPE.window), end);
    const seen = SAVE_SLOTS * Math.floor(flow.start / SAVE_SLOTS - 0.5);
    while (refreshed + REFRESH_SLOTS <= seen) {
      const boundary = nextBoundary(refreshed, SCOPE) === refreshed + REFRESH_SLOTS;
      refreshed += REFRESH_SLOTS;
      const result = assess({ counts: windowTo(refreshed), port, slot: refreshed, forecastSettings, record, boundary });
      record = result.record;
      figures = figuresToJudgeBy({ ...result.assessment, settings: forecastSettings });
      closed.push('admit' in figures || figures.failing);
    }
    if (!figures || 'admit' in figures) return false;
    if (seen > saved) headroom = new Headroom(reserved.multiplexer, figures, windowTo(seen), seen - refreshed);
    saved = seen;
    const stands = ({ start, end }) => end > flow.start && start + holdSlots(SCOPE.horizon) > seen;
    for (const each of standing) if (!stands(each)) reserved.remove(flowsOf(each));
    standing = standing.filter(stands);
    const cohorts = reserved.cohorts((time) => Math.max(0, seen - time / 1000));
    if (headroom.fit(cohorts, one, 1).maxCount < 1) return false;
    reserved.add(flowsOf(flow));
    standing.push(flow);
    return true;
  };
}

const limit = bestFixedLimit();
const hindsight = run(fixedLimit(limit));
const rows = {
  tailcast: run(tailcast()),
  'peak rate': run(fixedLimit(Math.floor(capacity / peak))),
  'Measured Sum': run(byMeasuredSum()),
  [`${limit} flows, in hindsight`]: hindsight,
};
console.log(`${arrivals.length} flows over ${SLOTS} slots; the target is ${SCOPE.target}`);
for (const [rule, { overflow, utilisation, later }] of Object.entries(rows)) {
  const [share, laterShare] = [utilisation / hindsight.utilisation, later / hindsight.later];
  console.log(
    `${rule.padEnd(24)} overflow ${overflow.toExponential(2)}  utilisation ${utilisation.toFixed(3)}  ` +
      `of hindsight ${share.toFixed(3)}, and ${laterShare.toFixed(3)} in the second half`,
  );
}
const closedShare = (refreshes) => (sum(refreshes) / refreshes.length).toFixed(2);
const firstRefreshes = (50 * SCOPE.horizon) / REFRESH_SLOTS;
const [early, late] = [closed.slice(0, firstRefreshes), closed.slice(firstRefreshes)].map(closedShare);
console.log(`The verdict closed the link at ${early} of the refreshes in its first 50 horizons, and ${late} after`);
