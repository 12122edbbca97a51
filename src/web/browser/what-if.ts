/** The forms that ask the service what would be. */
import type { Plan } from '../../planning/plan.js';
import { messageOf } from '../../units/input-error.js';
import { cellOf } from '../fleet-columns.js';
import { verdictLine } from '../verdict.js';
import { button, element, field, fill, form, type Child } from './dom.js';
import { figureList } from './figure-list.js';
import { groupTable } from './fleet-table.js';
import { ask } from './poll.js';

/** A what-if on thousands of links takes minutes. */
const PATIENCE_MS = 600_000;
const FIGURES = ['Late', 'A transfer gets', 'Capacity', 'Needs', 'Used', 'Room to grow', 'Full in', 'Buffer needed'];

/** Asks for a plan with more traffic, and hands it to `onAnswer`; null when the question is withdrawn. */
export class WhatIfForm {
  private readonly status = element('span', 'note');
  private readonly withdraw = button('Clear', () => this.clear());
  readonly root: HTMLFormElement;
  private newest = 0;

  constructor(
    private readonly onAnswer: (plan: Plan | null) => void,
    more: () => Record<string, string> = () => ({}),
    ...fields: Child[]
  ) {
    const [growth, label] = field('Traffic grows by, in %', { type: 'number', step: 'any', min: '-99', max: '10000' });
    const submit = (): void => void this.submit({ grow: `${Number(growth.value).toFixed(3)}%`, ...more() });
    this.root = form('What if?', submit, label, ...fields);
    this.root.append(this.withdraw, this.status);
    this.status.role = 'status';
    this.withdraw.hidden = true;
  }

  clear(): void {
    this.newest++;
    this.root.reset();
    this.settle(null, '');
  }

  private settle(plan: Plan | null, status: string): void {
    [this.status.textContent, this.withdraw.hidden] = [status, !plan];
    this.onAnswer(plan);
  }

  private async submit(query: Record<string, string>): Promise<void> {
    const request = ++this.newest;
    this.settle(null, 'Forecasting…');
    const answer = await ask<Plan>(`v1/plan?${new URLSearchParams(query).toString()}`, PATIENCE_MS).catch(messageOf);
    if (request !== this.newest) return;
    if (typeof answer === 'string') this.settle(null, answer);
    else this.settle(answer, answer ? '' : 'The link has gone.');
  }
}

/** One link with more traffic or another capacity, and the groups that it is in. */
export class LinkWhatIf {
  private readonly answer = element('div');
  private readonly form: WhatIfForm;
  readonly root: HTMLElement;
  private link = '';

  constructor() {
    const [capacity, label] = field('Capacity', { placeholder: 'as now, or like 10Gbit/s' });
    const query = (): Record<string, string> => ({
      link: this.link,
      ...(capacity.value.trim() && { capacity: capacity.value }),
    });
    this.form = new WhatIfForm((plan) => this.draw(plan), query, label);
    this.root = element('section', 'what-if', element('h2', '', 'What if'), this.form.root, this.answer);
  }

  choose(link: string): void {
    this.link = link;
    this.form.clear();
  }

  private draw(plan: Plan | null): void {
    const link = plan?.links.at(0);
    if (!plan || !link) {
      fill(this.answer);
      return;
    }
    const figures = FIGURES.flatMap((label) => {
      const cell = cellOf(label, link);
      return cell ? { label, value: cell.text, note: cell.note ?? '' } : [];
    });
    fill(
      this.answer,
      element('p', `answer ${link.verdict.status}`, element('b', '', 'In that case:'), ' ', verdictLine(link.verdict)),
      figureList('', figures),
      plan.groups.length > 0 && element('section', 'groups', groupTable(plan.groups)),
    );
  }
}
