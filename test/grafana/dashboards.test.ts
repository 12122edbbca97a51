import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DASHBOARD_FILES } from '../../grafana/src/files.js';
import { DASHBOARDS } from './dashboards.js';

test('the committed JSON is what the source generates', () => {
  expect(DASHBOARD_FILES).toHaveLength(Object.keys(DASHBOARDS).length);
  for (const { url, text } of DASHBOARD_FILES) expect(readFileSync(url, 'utf8'), 'run npm run dashboards').toBe(text);
});

test.each(Object.keys(DASHBOARDS))('each panel of %s has a description, a unit and the chosen data source', (name) => {
  const { panels, templating } = DASHBOARDS[name];
  const [chooser, ...variables] = templating.list;
  expect(chooser).toMatchObject({ type: 'datasource', name: 'datasource', query: 'prometheus' });
  for (const { title, description, fieldConfig, targets, gridPos } of panels) {
    expect([description, fieldConfig.defaults.unit, targets.length].map(Boolean), title).toEqual([true, true, true]);
    expect(Number.isInteger(gridPos.w) && gridPos.x + gridPos.w <= 24, title).toBe(true);
  }
  for (const { datasource } of [...variables, ...panels, ...panels.flatMap(({ targets }) => targets)]) {
    expect(datasource).toEqual({ type: 'prometheus', uid: '${datasource}' });
  }
});
