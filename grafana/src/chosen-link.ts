import * as board from '@grafana/grafana-foundation-sdk/dashboard';
import { DATASOURCE } from './dashboard.js';

export const CURVES = 'Empty where metrics.curves is off.';

/**
 * The name goes unescaped into a raw PromQL string, where only a backtick is special. Grafana's own escaping will not
 * do: unless a feature toggle is on, it leaves double quotes alone and garbles single ones.
 */
export const THIS_LINK = 'link=`${link:raw}`';

/** The chosen link's series, whichever replica has them, with only the label `by`. */
export function metric(name: string, { by = '', where = '' } = {}): string {
  return `max${by && ` by (${by}) `}(tailcast_${name}{${THIS_LINK}${where && `, ${where}`}})`;
}

function variable(name: string, query: string): board.QueryVariableBuilder {
  const { OnTimeRangeChanged } = board.VariableRefresh;
  return new board.QueryVariableBuilder(name).datasource(DATASOURCE).query(query).refresh(OnTimeRangeChanged);
}

export const variables = [
  variable('link', 'label_values(tailcast_link_info{link!~".*`.*"}, link)')
    .label('Link')
    .allowCustomValue(false)
    .sort(board.VariableSort.NaturalAsc),
  variable('unit', `query_result(${metric('link_info', { by: 'unit' })})`)
    .regex('/unit="(\\w+)"/')
    .hide(board.VariableHide.HideVariable),
];

/** The series says when the newest event of each kind began, so over a range its values are the events' times. */
export const annotations = [
  {
    name: 'Events',
    datasource: DATASOURCE,
    enable: true,
    iconColor: 'orange',
    expr: `1000 * ${metric('event_timestamp_seconds', { by: 'kind' })}`,
    useValueForTime: true,
    titleFormat: '{{kind}}',
    textFormat: "The link's status page says more.",
    tagKeys: 'kind',
  },
];
