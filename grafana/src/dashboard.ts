import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  DashboardBuilder,
  DashboardCursorSync,
  DashboardLinkType,
  DatasourceVariableBuilder,
  type AnnotationQuery,
  type Dashboard,
  type Panel,
  type VariableModel,
} from '@grafana/grafana-foundation-sdk/dashboard';

export const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

/** Grafana's grid is this many columns wide. */
const COLUMNS = 24;
const TAG = 'tailcast';

interface AnyPanel extends Builder<Panel> {
  id(id: number): this;
  span(width: number): this;
}

/** The panels of each row share its width equally. */
export function dashboard(
  name: string,
  description: string,
  rows: AnyPanel[][],
  variables: Builder<VariableModel>[] = [],
  annotations: AnnotationQuery[] = [],
): Dashboard {
  const builder = new DashboardBuilder(`tailcast: ${name}`)
    .uid(`tailcast-${name.toLowerCase()}`)
    .description(description)
    .tags([TAG])
    .time({ from: 'now-30m', to: 'now' })
    .refresh('30s')
    .tooltip(DashboardCursorSync.Crosshair)
    .variables([new DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'), ...variables]);
  let id = 0;
  for (const row of rows) for (const panel of row) builder.withPanel(panel.id(++id).span(COLUMNS / row.length));
  // Not by the SDK's builder, which hides links in a menu.
  const others = { type: DashboardLinkType.Dashboards, title: 'Dashboards', tags: [TAG], icon: '', tooltip: '' };
  const links = [{ ...others, includeVars: true, keepTime: true, asDropdown: false, targetBlank: false }];
  return { ...builder.build(), links, annotations: { list: annotations } };
}
