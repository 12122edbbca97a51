// Draws one dashboard in the browser with Grafana's own transformations, formats, tiles, tables and charts.
import * as data from '@grafana/data';
import { BigValue, GlobalStyles, PanelChrome, PanelContextProvider, TimeSeries } from '@grafana/ui';
import { TableNG } from '@grafana/ui/unstable';
import { createRoot } from 'react-dom/client';
import { lastValueFrom } from 'rxjs';
import 'uplot/dist/uPlot.min.css';

const theme = data.createTheme({ colors: { mode: 'dark' } });
const [COLUMN, ROW, GAP] = [1500 / 24, 38, 8];

// Grafana's server registers these two, and its panels add their own options.
data.standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(data.standardTransformers))].map((each) => ({ ...each, transformation: async () => each })),
);
const STANDARD = ['unit', 'decimals', 'min', 'max', 'noValue', 'thresholds', 'mappings', 'color', 'links'];

function optionsOf({ defaults, overrides = [] }) {
  const overridden = overrides.flatMap(({ properties }) => properties.map(({ id }) => id));
  const custom = Object.keys(defaults.custom ?? {}).map((key) => `custom.${key}`);
  const option = (id) => ({
    ...{ id, name: id, path: id.replace('custom.', ''), isCustom: id.startsWith('custom.') },
    ...{ process: (value) => value, shouldApply: ({ type }) => type !== 'time' },
  });
  return new data.FieldConfigOptionsRegistry(() => [...new Set([...STANDARD, ...custom, ...overridden])].map(option));
}

/** As the Prometheus data source shapes a reply. */
function framesOf({ refId, format, legendFormat = '' }, result, queries) {
  if (format === 'table') {
    const labels = [...new Set(result.flatMap(({ metric }) => Object.keys(metric)))].sort();
    const fields = [
      { name: 'Time', type: 'time', values: result.map(({ value }) => 1000 * value[0]) },
      ...labels.map((name) => ({ name, type: 'string', values: result.map(({ metric }) => metric[name] ?? '') })),
      { name: queries > 1 ? `Value #${refId}` : 'Value', type: 'number', values: result.map(({ value }) => +value[1]) },
    ];
    return result.length > 0 ? [data.createDataFrame({ refId, fields })] : [];
  }
  return result.map(({ metric, value, values = [value] }) => {
    const config = { displayNameFromDS: data.renderLegendFormat(legendFormat, metric) };
    const fields = [
      { name: 'Time', type: 'time', values: values.map(([time]) => 1000 * time) },
      { name: 'Value', type: 'number', labels: metric, config, values: values.map(([, each]) => Number(each)) },
    ];
    return data.createDataFrame({ refId, fields });
  });
}

async function prepare(panel, results) {
  const raw = panel.targets.flatMap((target, at) => framesOf(target, results[at], panel.targets.length));
  const frames = await lastValueFrom(data.transformDataFrame(panel.transformations ?? [], raw));
  const charted = ['timeseries', 'trend'].includes(panel.type) && { color: { mode: 'palette-classic' } };
  const defaults = { ...charted, ...panel.fieldConfig.defaults };
  const fieldConfig = { overrides: [], ...panel.fieldConfig, defaults };
  const fieldConfigRegistry = optionsOf(fieldConfig);
  return data.applyFieldOverrides({ data: frames, fieldConfig, fieldConfigRegistry, theme, replaceVariables: String });
}

function Stat({ panel: { options, fieldConfig }, frames, width, height }) {
  const { reduceOptions, textMode } = options;
  const values = data.getFieldDisplayValues({
    data: frames,
    fieldConfig,
    reduceOptions,
    theme,
    replaceVariables: String,
  });
  return values.map(({ display }, at) => (
    <BigValue
      key={at}
      {...{ theme, width, textMode }}
      height={height / values.length}
      value={display}
      colorMode="value"
    />
  ));
}

function Table({ panel, frames, width, height }) {
  data.cacheFieldDisplayNames(frames);
  return <TableNG data={frames[0]} width={width} height={height} sortBy={panel.options.sortBy} />;
}

function Chart({ panel, frames, range, width, height }) {
  const legend = { showLegend: true, placement: 'bottom', displayMode: 'list', calcs: [] };
  const timeRange = { from: data.dateTime(range[0]), to: data.dateTime(range[1]), raw: {} };
  const own = frames.map((frame) => ({
    ...frame,
    fields: frame.fields.map((field) => ({
      ...field,
      config: { ...field.config, custom: { drawStyle: 'line', lineWidth: 1, ...field.config.custom } },
    })),
  }));
  const fields =
    panel.type === 'trend'
      ? { x: ({ name }) => name === panel.options.xField, y: ({ name }) => name === 'Value' }
      : undefined;
  return <TimeSeries frames={own} {...{ fields, width, height, legend, timeRange }} timeZone="utc" structureRev={1} />;
}

/** `results` are Prometheus's, by panel and by query. Gives each panel's values as they are written. */
window.draw = async ({ panels }, results, range) => {
  const prepared = await Promise.all(panels.map((panel, at) => prepare(panel, results[at])));
  const boxes = panels.map((panel, at) => {
    const { x, y, w, h } = panel.gridPos;
    const Body = { stat: Stat, table: Table }[panel.type] ?? Chart;
    return (
      <div key={at} data-panel={panel.title} style={{ position: 'absolute', left: x * COLUMN, top: y * ROW }}>
        <PanelChrome title={panel.title} width={w * COLUMN - GAP} height={h * ROW - GAP}>
          {(width, height) =>
            prepared[at].length > 0 || Body === Stat ? (
              <Body {...{ panel, range, width, height }} frames={prepared[at]} />
            ) : (
              'No data'
            )
          }
        </PanelChrome>
      </div>
    );
  });
  createRoot(document.body.appendChild(document.createElement('div'))).render(
    <data.ThemeContext.Provider value={theme}>
      <GlobalStyles />
      <PanelContextProvider value={{ eventBus: new data.EventBusSrv() }}>{boxes}</PanelContextProvider>
    </data.ThemeContext.Provider>,
  );
  const written = ({ type, values, display }) =>
    type === 'number' ? values.map((each) => data.formattedValueToString(display(each))) : [];
  return Object.fromEntries(
    panels.map(({ title }, at) => [title, prepared[at].flatMap(({ fields }) => fields.flatMap(written))]),
  );
};
