import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep, setImmediate as yieldToIo } from 'node:timers/promises';
import { refusal, type Answer, type Decision } from '../../admission/decision.js';
import { holdSlots } from '../../admission/headroom.js';
import type { Profile } from '../../admission/profile.js';
import { Unavailable } from '../../runtime/errors.js';
import type { Directory, StoredReport } from '../../store/directory.js';
import type { Reservation } from '../../store/reservations/format.js';
import type { Reservations } from '../../store/reservations/reservations.js';
import { requestedLink } from '../http/link-routes.js';
import { HttpError } from '../http/route.js';
import { decide, figuresToJudgeBy } from './decide.js';
import { durationWarnings } from './duration.js';
import { flowProfile } from './flow-profile.js';
import { LinkAdmissions } from './link-admissions.js';
import { ModelProfiler } from './model-profiler.js';
import type { AdmissionRequest } from './request.js';
import type { Standing } from './reservation-book.js';

const MOST_RESERVATIONS = 10_000;
/** How long a request may wait behind others, here or on other replicas. */
const MOST_WAIT_MS = 30_000;
/** What is prepared for a link goes when this many others have been asked about since, or after this long. */
const [MOST_LINKS_KEPT, KEPT_MS] = [200, 300_000];
const BUSY = refusal('busy', 'Too many requests are waiting.');

export interface Caller {
  /** A retry with the same key gets the first answer for as long as its reservation stands. */
  key: string | undefined;
  /** False once it has hung up. */
  isWaiting: () => boolean;
}

interface Asking extends AdmissionRequest, Caller {
  id: string;
  /** A digest of what was asked for. */
  asked: string;
  /** The caller is still waiting, and has not waited too long. */
  isWanted: () => boolean;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** For a lone flow this is what the first release compared, so a retry still matches a reservation that it made. */
function termsOf({ flow, holdFor, duration, class: name }: AdmissionRequest): string {
  const inClass = name === undefined ? '' : JSON.stringify(name);
  return (
    JSON.stringify(flow) + inClass + String(holdFor ?? '') + (duration === undefined ? '' : ` lasting ${duration}`)
  );
}

/** Answers admission requests. Those for one link take turns here; between replicas, the reservations' revision decides. */
export class AdmissionController {
  private readonly byLink = new Map<string, { admissions: LinkAdmissions; forget: NodeJS.Timeout }>();
  private readonly models = new ModelProfiler();

  constructor(
    private readonly directory: Directory,
    private readonly reservations: Reservations,
  ) {}

  async ask(link: string, request: AdmissionRequest, caller: Caller): Promise<Answer> {
    const deadline = performance.now() + MOST_WAIT_MS;
    const asking = {
      ...request,
      ...caller,
      id: caller.key === undefined || request.dryRun ? randomUUID() : digest(caller.key),
      asked: digest(termsOf(request)),
      isWanted: () => caller.isWaiting() && performance.now() < deadline,
    };
    try {
      // A model may take seconds, so it is worked out before the link's turn, which then finds it kept.
      if (request.flow.model) await this.prepareModel(link, asking);
      const admissions = this.admissionsOf(link);
      return await admissions.enqueue(async () => {
        while (asking.isWanted()) {
          const found = await admissions.read();
          const decision = await this.attempt(admissions, found, asking);
          const warnings = [...found.report.warnings, ...durationWarnings(found.report, request.duration)];
          if (decision) return { ...decision, warnings };
          await sleep(10 * Math.random());
        }
        return { ...BUSY, warnings: [] };
      });
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      return { ...refusal('unavailable', `The headroom cannot be known: ${error.message}.`), warnings: [] };
    }
  }

  list(link: string): Promise<Standing[]> {
    const admissions = this.admissionsOf(link);
    return admissions.enqueue(async () => {
      await admissions.look(await admissions.read());
      return admissions.book.list();
    });
  }

  close(): Promise<void> {
    return this.models.close();
  }

  private admissionsOf(link: string): LinkAdmissions {
    const admissions = this.byLink.get(link)?.admissions ?? new LinkAdmissions(link, this.directory, this.reservations);
    this.forget(link);
    this.byLink.set(link, { admissions, forget: setTimeout(() => this.forget(link), KEPT_MS).unref() });
    if (this.byLink.size > MOST_LINKS_KEPT) this.forget([...this.byLink.keys()][0]);
    return admissions;
  }

  private forget(link: string): void {
    clearTimeout(this.byLink.get(link)?.forget);
    this.byLink.delete(link);
  }

  private profileOf({ flow, isWanted }: Asking, { report }: StoredReport): Promise<Profile | undefined> {
    return flowProfile(flow, report, { directory: this.directory, models: this.models }, isWanted);
  }

  private async prepareModel(link: string, asking: Asking): Promise<void> {
    const found = await requestedLink(this.directory, link);
    if (!('admit' in figuresToJudgeBy(found.report, asking.class))) await this.profileOf(asking, found);
  }

  /** Undefined where another replica changed the reservations first. */
  private async attempt(
    admissions: LinkAdmissions,
    found: StoredReport,
    asking: Asking,
  ): Promise<Decision | undefined> {
    const { book } = admissions;
    const { report } = found;
    const { id, asked, flow, holdFor, duration } = asking;
    if (book.standing.has(id)) await admissions.look(found);
    const earlier = book.standing.get(id);
    if (earlier?.asked === asked) return earlier.decision;
    if (earlier) throw new HttpError(409, 'this Idempotency-Key was used for another flow, class, duration or holdFor');

    const figures = figuresToJudgeBy(report, asking.class);
    if ('admit' in figures) return figures;
    const profile = await this.profileOf(asking, found);
    if (!profile) return BUSY;
    const { since, fit } = await admissions.judge(found, figures, { profile, count: flow.count }, duration);
    if (book.standing.size >= MOST_RESERVATIONS) {
      const reason = `The link already has ${MOST_RESERVATIONS} reservations; ask for flows by count.`;
      return refusal('too-many-reservations', reason);
    }
    const judged = decide(report, figures, fit, durationWarnings(report, duration));
    if (!judged.admit || asking.dryRun) return judged;

    const until = holdFor === undefined ? undefined : Date.now() + holdFor;
    const ends = duration === undefined ? undefined : (until ?? since + duration);
    const heldUntil = new Date(ends ?? until ?? since + 1000 * report.slotSeconds * holdSlots(report.settings.horizon));
    const decision = { ...judged, id, heldUntil: heldUntil.toISOString() };
    const reservation = {
      profile,
      count: flow.count,
      unit: report.unit,
      class: figures.class,
      since,
      until,
      ends,
      asked,
      decision,
    };
    return this.reserve(admissions, reservation, asking);
  }

  private async reserve(
    { link, book }: LinkAdmissions,
    reservation: Reservation,
    { id, key, isWaiting }: Asking,
  ): Promise<Decision | undefined> {
    // A hang-up that came with the request is heard only when the event loop has polled again.
    await yieldToIo().then(() => yieldToIo());
    if (!isWaiting()) return BUSY;
    const keepUntil = Math.max(book.keepUntil, reservation.ends ?? reservation.until ?? 0);
    const heldUntil = Date.parse(reservation.decision.heldUntil ?? '');
    const entry = { id, value: JSON.stringify(reservation), keepUntil, heldUntil };
    if (!(await this.reservations.add(link, book.revision, entry, [...book.lapsed]))) return undefined;
    // With a key, a retry may have been given this reservation already.
    if (isWaiting() || key !== undefined) return reservation.decision;
    await this.reservations.release(link, id);
    return BUSY;
  }
}
