/** The entry of the status page. */
import type { Report } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import type { Plan } from '../../planning/plan.js';
import { byUrgency } from '../../planning/urgency.js';
import { messageOf } from '../../units/input-error.js';
import type { Traffic } from '../traffic.js';
import { addressOf, chosen } from './address.js';
import { element } from './dom.js';
import { FleetView } from './fleet-view.js';
import { LinkList } from './link-list.js';
import { ask, poll } from './poll.js';
import { ReportView } from './report-view.js';
import { LinkWhatIf } from './what-if.js';

const REFRESH_MS = 3000;
/** The list costs the service in proportion to its length, so a long one is asked for less often. */
const PAUSE_PER_LINK_MS = 3;
const GROUPS_MS = 60_000;
const NO_LINKS = 'No links yet. Send slot records to Kafka or to POST /v1/slots, or try tailcast serve --demo.';

const list = new LinkList();
const fleet = new FleetView();
const whatIf = new LinkWhatIf();
const view = new ReportView((span) => location.assign(addressOf(chosen().link ?? '', span)), whatIf.root);
const trouble = element('p', 'trouble');
const message = element('p', 'verdict');
const frame = element('div', 'live', list.root, element('main', '', message, fleet.root, view.root));
/** What is wrong with each kind of request, until one of that kind succeeds. */
const faults = new Map<string, string>();
/** By urgency; undefined until the service has answered. */
let links: Summary[] | undefined;
let shownLink: string | null = null;
let newestRequest = 0;

/** One of the two views, or some text in their place. */
function showOnly(part: HTMLElement | string): void {
  message.textContent = typeof part === 'string' ? part : '';
  for (const { root } of [fleet, view]) root.hidden = root !== part;
}

function showLinks(): void {
  const { link } = chosen();
  frame.classList.toggle('wide-page', link === null);
  if (link !== null) {
    list.show(links ?? [], link);
    return;
  }
  document.title = 'tailcast';
  fleet.show({ links: links ?? [] });
  showOnly(links?.length ? fleet.root : links ? NO_LINKS : 'Loading…');
}

async function reporting(kind: string, request: () => Promise<void>): Promise<void> {
  try {
    await request();
    faults.delete(kind);
  } catch (error) {
    faults.set(kind, `${messageOf(error)} Anything shown is out of date. Trying again.`);
  }
  trouble.textContent = [...faults.values()].at(0) ?? '';
  document.body.classList.toggle('outdated', faults.size > 0);
}

async function refreshReport(): Promise<void> {
  const { link, span } = chosen();
  const request = ++newestRequest;
  if (link === null) return;
  // The name goes in the query, since a browser drops `.` and `..` from a path.
  const [report, traffic] = await Promise.all([
    ask<Report>(`v1/links/-?${addressOf(link).slice(1)}`),
    ask<Traffic>(`v1/links/-/traffic?${addressOf(link, span).slice(1)}`).catch(() => null),
  ]);
  if (request !== newestRequest) return;
  showOnly(report ? view.root : `There is no link named “${link}”.`);
  if (report) view.show(report, traffic, span);
}

async function refreshList(): Promise<void> {
  const answer = await ask<{ links: Summary[] }>('v1/links');
  if (!answer) throw new Error('The service is not at this address. Behind a path prefix, end it with a slash.');
  links = byUrgency(answer.links);
  if (links.length === 1 && location.hash === '') location.replace(addressOf(links[0].link));
  showLinks();
}

async function refreshGroups(): Promise<void> {
  fleet.show({ groups: (await ask<Pick<Plan, 'groups'>>('v1/groups', GROUPS_MS))?.groups ?? [] });
}

/** Another link's report must never stand under this one's address, even while the service is away. */
function followAddress(): void {
  const { link } = chosen();
  const moved = link !== shownLink;
  shownLink = link;
  if (moved && link !== null) {
    document.title = `${link} · tailcast`;
    showOnly(`Waiting for the report on “${link}”…`);
    whatIf.choose(link);
  }
  showLinks();
  if (moved) scrollTo(0, 0);
}

trouble.role = 'alert';
document.body.append(trouble, frame);
followAddress();
addEventListener('hashchange', () => {
  followAddress();
  void reporting('report', refreshReport);
});
void poll(() => reporting('list', refreshList).then(() => REFRESH_MS + PAUSE_PER_LINK_MS * (links?.length ?? 0)));
void poll(() => reporting('report', refreshReport).then(() => REFRESH_MS));
void poll(() => reporting('groups', refreshGroups).then(() => (faults.has('groups') ? REFRESH_MS : GROUPS_MS)));
