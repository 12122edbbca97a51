import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder, PromQueryFormat, QueryEditorMode } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as Stat } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as Table } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeSeries } from '@grafana/grafana-foundation-sdk/timeseries';
import { PanelBuilder as Trend } from '@grafana/grafana-foundation-sdk/trend';
import * as units from '@grafana/grafana-foundation-sdk/units';
import { DATASOURCE } from './dashboard.js';

/** What every panel must say of itself. */
interface About {
  title: string;
  description: string;
  unit: string;
}

export type Line = [legend: string, expr: string];
type Scale = common.ScaleDistributionConfigBuilder;

const { Linear, Log, Symlog } = common.ScaleDistribution;
export const LINEAR = new common.ScaleDistributionConfigBuilder().type(Linear);
export const LOG = new common.ScaleDistributionConfigBuilder().type(Log).log(10);
/** Logarithmic from `least` up, with room for the zero of a queue that never overflowed. */
export function logFromZero(least: number): Scale {
  return new common.ScaleDistributionConfigBuilder().type(Symlog).log(10).linearThreshold(least);
}
export const LOG_FROM_ZERO = logFromZero(1e-6);

/** Grafana names a panel's queries A, B, C and so on. */
export function refId(index: number): string {
  return String.fromCharCode(65 + index);
}

function query(expr: string, index = 0): DataqueryBuilder {
  return new DataqueryBuilder().datasource(DATASOURCE).refId(refId(index)).editorMode(QueryEditorMode.Code).expr(expr);
}

/** A row for each series now, and a column for each label. */
function rows(expr: string, index = 0): DataqueryBuilder {
  return query(expr, index).instant().format(PromQueryFormat.Table);
}

function described<Panel extends Stat | Table | TimeSeries | Trend>(panel: Panel, about: About): Panel {
  panel.title(about.title).description(about.description).unit(about.unit).datasource(DATASOURCE);
  // Left to itself, Grafana writes all sixteen digits of this form.
  if (about.unit === units.ScientificNotation) panel.decimals(1);
  return panel;
}

/** A colour for the lowest values, and others from a value upwards. */
export function colours(lowest: string, ...steps: [from: number, color: string][]): dashboard.ThresholdsConfigBuilder {
  return new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: lowest }, ...steps.map(([value, color]) => ({ value, color }))]);
}

/** Grafana gives a tile with no value its lowest threshold's colour, which may be green. */
export const NO_DATA: dashboard.SpecialValueMap = {
  type: dashboard.MappingType.SpecialValue,
  options: { match: dashboard.SpecialValueMatch.NullAndNan, result: { text: 'No data', color: 'text' } },
};

/** The present value. The query is instant, so a figure that has been withdrawn shows as "No data", in no colour. */
export function figure(about: About, expr: string, legend = about.title): Stat {
  return described(new Stat(), about)
    .height(4)
    .withTarget(query(expr).instant().legendFormat(legend))
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']))
    .graphMode(common.BigValueGraphMode.None)
    .textMode(common.BigValueTextMode.Value)
    .noValue('No data')
    .mappings([NO_DATA])
    .thresholds(colours('text'));
}

/** The present values of labels, as words. */
export function words(about: Omit<About, 'unit'>, expr: string, legend: string): Stat {
  return figure({ ...about, unit: units.NoUnit }, expr, legend).textMode(common.BigValueTextMode.Name);
}

/** A tile of words, each in the colour of the word that it ends with. */
export function colouredWords(panel: Stat, colourOf: Record<string, string>): Stat {
  for (const [word, fixedColor] of Object.entries(colourOf))
    panel.overrideByRegexp(`/${word}$/`, [
      { id: 'color', value: { mode: dashboard.FieldColorModeId.Fixed, fixedColor } },
    ]);
  return panel;
}

/** Words in place of the values from `from` to `to`. */
export function saying(text: string, from: number | null, to: number | null): dashboard.RangeMap {
  return { type: dashboard.MappingType.RangeToText, options: { from, to, result: { text } } };
}

/** A share too small for its digits to mean anything. */
export const TINY_SHARE = [saying('none', 0, 0), saying('under 0.01%', 0, 1e-4)];

export function overTime(about: About, ...lines: Line[]): TimeSeries {
  return described(new TimeSeries(), about)
    .height(8)
    .targets(lines.map(([legend, expr], index) => query(expr, index).range().legendFormat(legend)))
    .legend(new common.VizLegendOptionsBuilder().showLegend(true))
    .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi));
}

/** The present values against the number in one of their labels. */
export function curve(about: About, expr: string, x: { label: string; title: string; scale: Scale }): Trend {
  const numeric = { conversions: [{ targetField: x.label, destinationType: 'number' }] };
  return described(new Trend(), about)
    .height(8)
    .withTarget(rows(expr))
    .transformations([
      { id: 'filterFieldsByName', options: { include: { names: [x.label, 'Value'] } } },
      { id: 'convertFieldType', options: numeric },
      { id: 'sortBy', options: { sort: [{ field: x.label }] } },
    ])
    .xField(x.label)
    .showPoints(common.VisibilityMode.Always)
    .overrideByName(x.label, [
      { id: 'unit', value: units.SiShort },
      { id: 'decimals', value: 0 },
      { id: 'custom.axisLabel', value: x.title },
      { id: 'custom.scaleDistribution', value: x.scale.build() },
    ]);
}

interface Column {
  title: string;
  unit: string;
  expr: string;
  colours?: dashboard.ThresholdsConfigBuilder;
  decimals?: number;
  mappings?: dashboard.ValueMapping[];
  /** For the first column: the smallest goes on top. */
  ascending?: boolean;
}

const TO_LINK = {
  title: 'Open the link',
  url: '/d/tailcast-link?var-link=${__value.raw:percentencode}&${datasource:queryparam}&${__url_time_range}',
};

/**
 * A table with a row for each value of the label `key`, the largest of the first column on top. Other labels become columns
 * too. Grafana sorts an empty cell before any number, so the first column must have every row.
 */
export function tableBy(key: string, about: Omit<About, 'unit'>, ...columns: Column[]): Table {
  const field = (index: number): string => (columns.length > 1 ? `Value #${refId(index)}` : 'Value');
  const renameByName = Object.fromEntries(columns.map(({ title }, index) => [field(index), title]));
  const table = described(new Table(), { ...about, unit: units.NoUnit })
    .height(10)
    .targets(columns.map(({ expr }, index) => rows(expr, index)))
    .transformations([
      ...(columns.length > 1 ? [{ id: 'joinByField', options: { byField: key, mode: 'outer' } }] : []),
      { id: 'filterFieldsByName', options: { exclude: { pattern: '/^Time/' } } },
      { id: 'organize', options: { renameByName } },
    ])
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(columns[0].title).desc(!columns[0].ascending)])
    .filterable(true);
  for (const { title, unit, colours, decimals, mappings } of columns) {
    const coloured = colours && [
      { id: 'thresholds', value: colours.build() },
      { id: 'custom.cellOptions', value: { type: common.TableCellDisplayMode.ColorText } },
    ];
    const formats = Object.entries({ unit, decimals, mappings }).flatMap(([id, value]) =>
      value === undefined ? [] : { id, value },
    );
    table.overrideByName(title, [...formats, ...(coloured ?? [])]);
  }
  return table;
}

export function linkTable(about: Omit<About, 'unit'>, ...columns: Column[]): Table {
  return tableBy('link', about, ...columns).overrideByName('link', [{ id: 'links', value: [TO_LINK] }]);
}
