import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { holdSlots } from '../../admission/headroom.js';
import type { Assessor } from '../../pipeline/forecast-each.js';
import { presentView } from '../../pipeline/roll-window.js';
import { requestedLink } from '../http/link-routes.js';
import { HttpError } from '../http/route.js';
import type { Directory, StoredReport } from '../../store/directory.js';
import { Unavailable } from '../../runtime/errors.js';
import { serialQueue } from '../../runtime/timing.js';
import { figuresToJudgeBy, decide } from './decide.js';
import { flowProfile } from './flow-profile.js';
import { LinkHeadroom, type ForecastFigures } from './link-headroom.js';
import { refusal, type Decision } from '../../admission/decision.js';
import { type AdmissionRequest } from './request.js';
import { grouped, readReservation } from '../../store/reservations/format.js';
import type { Reservations } from '../../store/reservations/reservations.js';

const MOST_RESERVATIONS = 10_000;
/** How long a request may wait behind others for its link, here or on other replicas. */
const MOST_WAIT_MS = 30_000;
const MOST_LINKS_KEPT = 200;
/** A link's headroom holds two copies of a window, and on a live link is soon out of date. */
const HEADROOM_KEPT_MS = 3000;

/** What is kept for a link that has had requests lately. */
interface LinkRequests {
  enqueue: ReturnType<typeof serialQueue>;
  last?: { version: string; linkHeadroom: LinkHeadroom };
  forget: NodeJS.Timeout;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** Answers admission requests. Those for one link take turns here; between replicas, the reservations' revision decides. */
export class AdmissionController {
  private readonly byLink = new Map<string, LinkRequests>();

  constructor(
    private readonly directory: Directory,
    private readonly reservations: Reservations,
    private readonly assessor: Assessor,
  ) {}

  /** A retry with the same `key` gets the first answer for as long as its reservation stands. */
  async ask(link: string, request: AdmissionRequest, key: string | undefined): Promise<Decision> {
    const id = key === undefined || request.dryRun ? randomUUID() : digest(key);
    const deadline = performance.now() + MOST_WAIT_MS;
    const requests = this.requestsOf(link);
    try {
      return await requests.enqueue(async () => {
        while (performance.now() < deadline) {
          const decision = await this.attempt(link, request, id, requests);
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

  private requestsOf(link: string): LinkRequests {
    const requests: LinkRequests = this.byLink.get(link) ?? {
      enqueue: serialQueue(),
      forget: setTimeout(() => (requests.last = undefined), HEADROOM_KEPT_MS).unref(),
    };
    this.byLink.delete(link);
    this.byLink.set(link, requests);
    if (this.byLink.size > MOST_LINKS_KEPT) this.byLink.delete([...this.byLink.keys()][0]);
    return requests;
  }

  private async headroomOf(
    found: StoredReport,
    figures: ForecastFigures,
    requests: LinkRequests,
  ): Promise<LinkHeadroom> {
    const link = await this.directory.stateOf(found);
    const view = presentView(link);
    const version = JSON.stringify([view.newest, view.measured, figures]);
    if (requests.last?.version !== version)
      requests.last = { version, linkHeadroom: new LinkHeadroom(link, view, figures, this.assessor) };
    requests.forget.refresh();
    return requests.last.linkHeadroom;
  }

  /** Undefined where another replica reserved first. */
  private async attempt(
    link: string,
    { flow, dryRun }: AdmissionRequest,
    id: string,
    requests: LinkRequests,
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
    const figures = figuresToJudgeBy(report);
    if ('admit' in figures) return figures;
    const flows = { profile: await flowProfile(flow, report, this.directory), count: flow.count };
    const linkHeadroom = await this.headroomOf(found, figures, requests);
    const held = all.filter(({ since }) => since > linkHeadroom.showsFrom);
    if (held.length >= MOST_RESERVATIONS) {
      return refusal(
        'too-many-reservations',
        `The link already has ${MOST_RESERVATIONS} reservations; ask for flows by count.`,
      );
    }
    const judged = await decide(report, linkHeadroom, grouped(held), flows);
    if (!judged.admit || dryRun) return judged;

    // A link's clock may run ahead of this one.
    const since = Math.max(Date.now(), linkHeadroom.view.newest);
    const until = since + 1000 * report.slotSeconds * holdSlots(report.settings.horizon);
    const decision = { ...judged, id, heldUntil: new Date(until).toISOString() };
    const lapsed = all.filter((each) => each.since <= linkHeadroom.showsFrom).map((each) => each.id);
    const added = await this.reservations.add(
      link,
      revision,
      [id, JSON.stringify({ ...flows, since, asked, decision })],
      lapsed,
    );
    return added ? decision : undefined;
  }
}
