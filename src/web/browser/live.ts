/** The entry of the status page. The chosen link is in the address, as `#link=NAME`. */
import type { Report } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import { messageOf } from '../../units/input-error.js';
import type { Traffic } from '../traffic.js';
import { element } from './dom.js';
import { LinkList } from './link-list.js';
import { ask, poll } from './poll.js';
import { ReportView } from './report-view.js';

const REFRESH_MS = 3000;
/** The list costs the service in proportion to its length, so a long one is asked for less often. */
const PAUSE_PER_LINK_MS = 3;
const NO_LINKS = 'No links yet. Send slot records to Kafka or to POST /v1/slots, or try tailcast serve --demo.';

const list = new LinkList();
const view = new ReportView();
const trouble = element('p', 'trouble');
const message = element('p', 'verdict');
/** What is wrong with each kind of request, until one of that kind succeeds. */
const faults = new Map<string, string>();
let newestRequest = 0;

function chosenLink(): string | null {
  return new URLSearchParams(location.hash.slice(1)).get('link') || null;
}

function showInstead(text: string): void {
  message.textContent = text;
  view.root.hidden = text !== '';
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
  const link = chosenLink();
  const request = ++newestRequest;
  list.mark(link);
  if (link === null) return;
  // The name goes in the query, since a browser drops `.` and `..` from a path.
  const path = (part: string): string => `v1/links/-${part}?${new URLSearchParams({ link }).toString()}`;
  const [report, traffic] = await Promise.all([
    ask<Report>(path('')),
    ask<Traffic>(path('/traffic')).catch(() => null),
  ]);
  if (request !== newestRequest) return;
  showInstead(report ? '' : `There is no link named “${link}”.`);
  if (report) view.show(report, traffic);
}

async function refreshList(): Promise<void> {
  const answer = await ask<{ links: Summary[] }>('v1/links');
  if (!answer) throw new Error('The service is not at this address. Behind a path prefix, end it with a slash.');
  list.show(answer.links);
  if (chosenLink() !== null) return;
  const link = list.mostPressing;
  if (link === null) showInstead(NO_LINKS);
  else location.replace(`#${new URLSearchParams({ link }).toString()}`);
}

trouble.role = 'alert';
showInstead('Loading…');
document.body.append(trouble, element('div', 'live', list.root, element('main', '', message, view.root)));
addEventListener('hashchange', () => void reporting('report', refreshReport));
void poll(() => reporting('list', refreshList).then(() => REFRESH_MS + PAUSE_PER_LINK_MS * list.size));
void poll(() => reporting('report', refreshReport).then(() => REFRESH_MS));
