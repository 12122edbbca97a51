import { Headroom, type Fit } from '../../admission/headroom.js';
import { hoursSpanned, replaceHorizon } from '../../admission/hours-ahead.js';
import type { Flows } from '../../admission/reserved.js';
import { Unavailable } from '../../runtime/errors.js';
import { serialQueue } from '../../runtime/timing.js';
import type { Directory, StoredReport } from '../../store/directory.js';
import { SPLIT_LINK } from '../../store/published.js';
import type { Reservations } from '../../store/reservations/reservations.js';
import { requestedLink } from '../http/link-routes.js';
import type { LinkFigures } from './decide.js';
import { LinkView } from './link-view.js';
import { ReservationBook } from './reservation-book.js';
import { ClassHeadroom } from '../../admission/class-headroom.js';
import type { ReservedLoad } from '../../admission/reserved.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';

/** Only a look at every partition shows that a link has begun to arrive on a second one. */
const PLACE_KEPT_MS = 5000;

/** What a replica keeps of a link while it is asked about. Nothing is prepared for the other links. */
export class LinkAdmissions {
  /** Requests for the link take turns. */
  readonly enqueue = serialQueue();
  readonly book = new ReservationBook();
  private place: { partition: number; until: number } | undefined;
  private saved: { head: string; view: LinkView } | undefined;
  private prepared: { view: LinkView; version: string; headroom: Headroom } | undefined;

  constructor(
    readonly link: string,
    private readonly directory: Directory,
    private readonly reservations: Reservations,
  ) {}

  private async find(): Promise<StoredReport> {
    const { place } = this;
    const found = place && performance.now() < place.until && (await this.directory.find(this.link, place.partition));
    if (found && found.report.state !== 'stale') return found;
    const anywhere = await requestedLink(this.directory, this.link);
    const split = anywhere.report.warnings.some(({ code }) => code === SPLIT_LINK.code);
    this.place = split ? undefined : { partition: anywhere.partition, until: performance.now() + PLACE_KEPT_MS };
    return anywhere;
  }

  /** Brings the book up to date, and gives the link's report. */
  async read(): Promise<StoredReport> {
    const reading = this.reservations.read(this.link, this.book.revision);
    const [changes, found] = await Promise.all([reading, this.find()]);
    await this.book.update(changes);
    return found;
  }

  /**
   * The link's newest slots, by which reservations lapse. Call it after {@link read}: the slots are then at least as new
   * as those by which another replica removed a reservation.
   */
  async look(found: StoredReport): Promise<LinkView> {
    const stored = await this.directory.headOf(found);
    const head = JSON.stringify(found.report.settings) + String(stored);
    if (this.saved?.head !== head) {
      const link = await this.directory.stateOf(found, stored);
      this.saved = { head, view: new LinkView(link, found.report.settings.horizon) };
    }
    await this.book.lapse(this.saved.view.showsFrom, Date.now());
    return this.saved.view;
  }

  private async fitClass(view: LinkView, { classes = [] }: Report, name: string, flows: Flows): Promise<Fit> {
    const { port, settings } = view.classes() ?? {};
    const index = port?.members.findIndex((member) => member.name === name) ?? -1;
    if (!port || !settings || index < 0) throw new Unavailable("the link's classes have changed since its last report");
    const names = port.members.map((member) => member.name);
    const stray = [...this.book.standing].find(([, held]) => !names.includes(held.class ?? ''));
    if (stray)
      throw new Unavailable(
        `the reservation ${stray[0]} is in none of the link's classes; release it, or wait until it lapses`,
      );
    const failing = names.map((each) =>
      classes.some((other) => other.name === each && isFailing(other.verdict.status)),
    );
    const headroom = new ClassHeadroom(port, settings, failing);
    const sums: ReservedLoad[] = [];
    for (const [at, each] of names.entries()) sums.push(await this.book.sumFor(headroom.queueOf(at), each));
    const reserved = sums.map((sum) => ({
      multiplexer: sum.multiplexer,
      cohorts: sum.cohorts((time) => view.measuredSince(time)),
    }));
    return headroom.fit(reserved, index, sums[index].loadOf(flows.profile), flows.count);
  }

  /**
   * How the flows would fit beside the measured traffic and the standing reservations, starting at `since`. With a
   * `duration`, they must also fit the hours ahead.
   */
  async judge(
    found: StoredReport,
    figures: LinkFigures,
    flows: Flows,
    duration: number | undefined,
  ): Promise<{ since: number; fit: Fit }> {
    const { carriedSlots = 0, slotSeconds, settings, outlook } = found.report;
    const slots = found.report.slots - carriedSlots;
    const { capacity, buffer } = figures;
    const queue = { slotSeconds, horizon: settings.horizon, target: settings.target, capacity, buffer };
    const view = await this.look(found);
    const unknown = this.directory.whyOutdated(found) ?? this.book.whyUnknown(found.report.unit, view.showsFrom);
    if (unknown) throw new Unavailable(unknown);
    // A link's clock may run ahead of this one.
    const since = Math.max(Date.now(), view.newest);
    if (figures.class !== undefined)
      return { since, fit: await this.fitClass(view, found.report, figures.class, flows) };
    const reserved = await this.book.sumFor(queue);
    const version = JSON.stringify([slots, queue, figures]);
    if (this.prepared?.view !== view || this.prepared.version !== version) {
      const headroom = new Headroom(reserved.multiplexer, figures, view.counts, Math.max(0, view.measured - slots));
      this.prepared = { view, version, headroom };
    }
    const cohorts = reserved.cohorts((time) => view.measuredSince(time));
    const period = { from: since, to: since + (duration ?? 0) };
    const hours = duration === undefined ? [] : hoursSpanned(outlook, capacity, period);
    const alone = replaceHorizon(hours, period, 1000 * slotSeconds * settings.horizon);
    const ahead = { hours: reserved.bookedIn(hours), alone };
    return { since, fit: this.prepared.headroom.fit(cohorts, reserved.loadOf(flows.profile), flows.count, ahead) };
  }
}
