/** The reducer. Windows are large, so it changes its state in place; between two steps any link can be saved. */
import { mergeMap, type OperatorFunction, type Timestamp } from 'rxjs';
import type { Output, Step } from './events.js';
import { slotsBehind, type Link } from './link.js';
import { carryForward, keepBasis } from './schedule/cadence.js';
import type { Finished } from './schedule/job.js';
import { toExpire, toRefresh } from './schedule/refresh-times.js';
import type { LinkSettings } from './settings.js';
import { isDue, track, type Links, type Tracked, type Wanted } from './tracked.js';
import { cacheOutlook } from './window/hours.js';
import { roll } from './window/roll.js';
import type { Run } from './window/run.js';

type Outputs = Output<never>[];

export const EXPIRED = 'link expired';

/** Moves the window on as far as the next boundary, which is then due. A fault ends neither this link nor another. */
function moveOn(tracked: Tracked): Outputs {
  try {
    roll(tracked.link);
    return isDue(tracked) ? [{ type: 'due', tracked }] : [];
  } catch (error) {
    return [{ type: 'failed', name: tracked.link.name, error }];
  }
}

function add(links: Links, link: Link, seenAt: number): Tracked {
  const tracked = track(link, seenAt);
  links.set(link.name, tracked);
  return tracked;
}

function takeSlots(tracked: Tracked, runs: Run[], now: number): Outputs {
  const { inbox, notices } = tracked.link.history;
  tracked.records++;
  tracked.seenAt = now;
  if (!inbox.atBoundary) tracked.rolledAt = now;
  for (const { first, counts, counters, port } of runs) inbox.add({ first, counts, counters, port, notices });
  return [{ type: 'changed', tracked }, ...moveOn(tracked)];
}

function refresh(tracked: Tracked, wanted: Wanted): Outputs {
  tracked.request = { wanted };
  return [{ type: 'due', tracked }];
}

/** Carries the link's last report over its new slots, or else asks for another. */
function renew(tracked: Tracked, now: number): Outputs {
  const { link, last, records, seenAt } = tracked;
  try {
    const update = carryForward(tracked);
    if (!update || !last) return refresh(tracked, 'any');
    const { newest, staleAt } = update;
    tracked.last = { at: now, seenAt, newest, staleAt, warmingUp: false, carriedMs: newest - last.newest };
    tracked.covered = records;
    return [{ type: 'carried', tracked, update }];
  } catch (error) {
    tracked.basis = undefined;
    return [{ type: 'failed', name: link.name, error }];
  }
}

/** Keeps the slots that fit the new window. */
function configure(tracked: Tracked, settings: LinkSettings): Outputs {
  const { link } = tracked;
  link.settings = settings;
  if (settings.window !== link.history.window.size) link.history.window = link.history.window.resized(settings.window);
  return [{ type: 'changed', tracked }, ...refresh(tracked, 'whole')];
}

function remove(links: Links, tracked: Tracked, why: string): Outputs {
  links.delete(tracked.link.name);
  return [{ type: 'removed', tracked, why }];
}

function takeOutcome<Content>({ tracked, began, outcome }: Finished<Content>, now: number): Output<Content> {
  const { last, rolledAt } = tracked;
  if ('error' in outcome) {
    // Or else a silent link would be asked for its last whole report at every tick.
    if (last) last.carriedMs = undefined;
    tracked.basis = undefined;
    return { type: 'failed', name: tracked.link.name, error: outcome.error };
  }
  const { job, snapshot, result } = outcome;
  const { newest, staleAt } = job.facts;
  const [at, seenAt] = began.boundary ? [rolledAt, rolledAt] : [now, began.seenAt];
  tracked.last = { at, seenAt, newest, staleAt, warmingUp: result.warmingUp ?? false, carriedMs: undefined };
  if (began.boundary) began.history.record = result.record;
  tracked.basis = result.basis === undefined ? undefined : keepBasis(result.basis, snapshot, job.facts);
  tracked.horizonSummaries = result.horizonSummaries;
  if (job.outlook) tracked.outlook = cacheOutlook(job.outlook, result.outlook);
  return { type: 'reported', tracked, report: result.report, snapshot };
}

/** The window moves on in the step that changes the track record, so that no checkpoint finds a boundary half passed. */
function finish<Content>(finished: Finished<Content>, now: number): Output<Content>[] {
  const { tracked, began } = finished;
  const { history, boundary, request } = began;
  const outputs = [takeOutcome(finished, now)];
  const onPresent = !boundary || (history.held.length === 0 && slotsBehind(tracked.link) === 0);
  if (onPresent) tracked.covered = began.records;
  if (tracked.request === request && (onPresent || request?.wanted === 'any')) tracked.request = undefined;
  if (boundary) {
    history.inbox.atBoundary = false;
    outputs.push({ type: 'changed', tracked });
  }
  outputs.push(...moveOn(tracked));
  return isDue(tracked) ? outputs : [...outputs, { type: 'settled', tracked }];
}

function reduce<Content>(links: Links, step: Step<Content>, now: number): Output<Content>[] {
  switch (step.type) {
    case 'slots':
      return takeSlots(links.get(step.link.name) ?? add(links, step.link, now), step.runs, now);
    case 'finished':
      return links.get(step.tracked.link.name) === step.tracked ? finish(step, now) : [];
    case 'tick':
      return [
        ...toExpire(links, step, now).flatMap((tracked) => remove(links, tracked, EXPIRED)),
        ...toRefresh(links, step, now).flatMap((tracked) => renew(tracked, now)),
      ];
    case 'restore':
      return moveOn(add(links, step.link, step.seenAt));
    case 'rejected':
    case 'failed':
      return [step];
  }
  const tracked = links.get(step.name);
  if (!tracked) return [];
  if (step.type === 'remove') return remove(links, tracked, step.why);
  return step.type === 'refresh' ? refresh(tracked, step.wanted) : configure(tracked, step.settings);
}

/** Folds slots, ticks and finished jobs into `links`, and says what changed, what is due and what was reported. */
export function foldLinks<Content>(links: Links): OperatorFunction<Timestamp<Step<Content>>, Output<Content>> {
  return mergeMap(({ value, timestamp }) => reduce(links, value, timestamp));
}
