import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { holdSlots } from '../../forecast/admission/headroom.js';
import type { Assessor } from '../../pipeline/forecast-each.js';
import { presentView } from '../../pipeline/roll-window.js';
import { requestedLink } from '../http/link-routes.js';
import { HttpError } from '../http/route.js';
import type { Directory, Found } from '../state/directory.js';
import { Unavailable } from '../state/store.js';
import { inTurn } from '../timing.js';
import { basisOf, decide } from './decide.js';
import { flowProfile } from './flow-profile.js';
import { Outlook, type Basis } from './outlook.js';
import { refusal, type AdmissionRequest, type Decision } from './request.js';
import { grouped, readReservation } from './reservation.js';
import type { Reservations } from './reservations.js';

const MOST_RESERVATIONS = 10_000;
/** How long a request may wait behind others for its link, here or on other replicas. */
const PATIENCE_MS = 30_000;
const MOST_LINKS_KEPT = 200;
/** An outlook holds two copies of a window, and on a live link is soon out of date. */
const OUTLOOK_KEPT_MS = 3000;

/** What is kept for a link that has had requests lately. */
interface Counter {
  turn: ReturnType<typeof inTurn>;
  last?: { version: string; outlook: Outlook };
  forget: NodeJS.Timeout;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** Answers admission requests. Those for one link take turns here; between replicas, the reservations' revision decides. */
export class Desk {
  private readonly counters = new Map<string, Counter>();

  constructor(
    private readonly directory: Directory,
    private readonly reservations: Reservations,
    private readonly assessor: Assessor,
  ) {}

  /** A retry with the same `key` gets the first answer for as long as its reservation stands. */
  async ask(link: string, request: AdmissionRequest, key: string | undefined): Promise<Decision> {
    const id = key === undefined || request.dryRun ? randomUUID() : digest(key);
    const deadline = Date.now() + PATIENCE_MS;
    const counter = this.counterOf(link);
    try {
      return await counter.turn(async () => {
        while (Date.now() < deadline) {
          const decision = await this.attempt(link, request, id, counter);
          if (decision) return decision;
          await sleep(10 * Math.random());
        }
        return refusal('busy', 'Too many requests are waiting for this link.');
      });
    } catch (error) {
      if (error instanceof Unavailable)
        return refusal('unavailable', `The headroom cannot be known: ${error.message}.`);
      throw error;
    }
  }

  private counterOf(link: string): Counter {
    const counter: Counter = this.counters.get(link) ?? {
      turn: inTurn(),
      forget: setTimeout(() => (counter.last = undefined), OUTLOOK_KEPT_MS).unref(),
    };
    this.counters.delete(link);
    this.counters.set(link, counter);
    if (this.counters.size > MOST_LINKS_KEPT) this.counters.delete([...this.counters.keys()][0]);
    return counter;
  }

  private async outlookOf(found: Found, basis: Basis, counter: Counter): Promise<Outlook> {
    const link = await this.directory.stateOf(found);
    const view = presentView(link);
    const version = JSON.stringify([view.newest, view.measured, basis]);
    if (counter.last?.version !== version)
      counter.last = { version, outlook: new Outlook(link, view, basis, this.assessor) };
    counter.forget.refresh();
    return counter.last.outlook;
  }

  /** Undefined where another replica reserved first. */
  private async attempt(
    link: string,
    { flow, dryRun }: AdmissionRequest,
    id: string,
    counter: Counter,
  ): Promise<Decision | undefined> {
    // In this order, the slots are at least as new as those by which any missing reservation was found to have lapsed.
    const { revision, entries } = await this.reservations.read(link);
    const found = await requestedLink(this.directory, link);
    const all = [...entries].map(([each, stored]) => ({ id: each, ...readReservation(each, stored) }));
    const asked = digest(JSON.stringify(flow));
    const earlier = all.find((each) => each.id === id);
    if (earlier?.asked === asked) return earlier.decision;
    if (earlier) throw new HttpError(409, 'this Idempotency-Key was used for another flow');

    const { report } = found;
    const basis = basisOf(report);
    if ('admit' in basis) return basis;
    const flows = { profile: await flowProfile(flow, report, this.directory), count: flow.count };
    const outlook = await this.outlookOf(found, basis, counter);
    const held = all.filter(({ since }) => since > outlook.showsFrom);
    if (held.length >= MOST_RESERVATIONS) {
      return refusal(
        'too-many-reservations',
        `The link already has ${MOST_RESERVATIONS} reservations; ask for flows by count.`,
      );
    }
    const judged = await decide(report, outlook, grouped(held), flows);
    if (!judged.admit || dryRun) return judged;

    // A link's clock may run ahead of this one.
    const since = Math.max(Date.now(), outlook.view.newest);
    const until = since + 1000 * report.slotSeconds * holdSlots(report.settings.horizon);
    const decision = { ...judged, id, heldUntil: new Date(until).toISOString() };
    const lapsed = all.filter((each) => each.since <= outlook.showsFrom).map((each) => each.id);
    const added = await this.reservations.add(
      link,
      revision,
      [id, JSON.stringify({ ...flows, since, asked, decision })],
      lapsed,
    );
    return added ? decision : undefined;
  }
}
