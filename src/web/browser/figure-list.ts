import type { Figure } from '../figures.js';
import { element } from './dom.js';

export function figureList(title: string, figures: Figure[]): HTMLElement | false {
  const items = figures.map(({ label, value, note }) =>
    element('div', '', element('dt', '', label), element('dd', '', value), element('dd', 'note', note)),
  );
  return (
    items.length > 0 && element('section', '', title !== '' && element('h2', '', title), element('dl', '', ...items))
  );
}
