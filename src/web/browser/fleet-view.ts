import { STATUSES } from '../../forecast/verdict-status.js';
import type { PlanGroup } from '../../planning/group.js';
import type { Plan } from '../../planning/plan.js';
import { statusWords, type FleetLink } from '../fleet-columns.js';
import { whatIfText } from '../plan-findings.js';
import { addressOf } from './address.js';
import { element, fill } from './dom.js';
import { FleetTable, groupTable } from './fleet-table.js';
import { WhatIfForm } from './what-if.js';

function tally(links: FleetLink[]): string {
  return STATUSES.flatMap((status) => {
    const { length } = links.filter(({ verdict }) => verdict.status === status);
    return length > 0 ? `${length} ${statusWords(status)}` : [];
  }).join(', ');
}

/** All the links and groups: as they are, or as they would be while a what-if stands. */
export class FleetView {
  private readonly title = element('h1');
  private readonly tally = element('p', 'tally');
  private readonly table = new FleetTable(addressOf);
  private readonly groups = element('section', 'groups');
  private readonly whatIf = new WhatIfForm((plan) => {
    this.plan = plan;
    this.show({});
  });
  readonly root = element(
    'div',
    '',
    this.title,
    this.tally,
    this.whatIf.root,
    this.groups,
    element('h2', '', 'Links'),
    this.table.root,
  );
  private live: { links: FleetLink[]; groups: PlanGroup[] } = { links: [], groups: [] };
  private plan: Plan | null = null;

  show(news: Partial<FleetView['live']>): void {
    this.live = { ...this.live, ...news };
    const { links, groups } = this.plan ?? this.live;
    this.title.textContent = this.plan ? `${whatIfText(this.plan)}?` : 'Fleet';
    this.tally.textContent = tally(links);
    this.table.show(links);
    const shown = groups.length > 0 ? [element('h2', '', 'Groups, with one member failed'), groupTable(groups)] : [];
    fill(this.groups, ...shown);
  }
}
