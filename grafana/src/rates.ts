import * as units from '@grafana/grafana-foundation-sdk/units';
import { metric } from './chosen-link.js';
import { overTime, refId, type Line } from './panels.js';

/** The chosen link's rates. A panel's unit cannot follow a variable, so each is asked for in both, and only one answers. */
export function ratesOverTime(
  about: { title: string; description: string },
  rates: Line[],
): ReturnType<typeof overTime> {
  const inUnit = (unit: string, factor: string): Line[] =>
    rates.map(([legend, expr]) => [legend, `${factor}${expr} and ${metric('link_info', { where: `unit="${unit}"` })}`]);
  const panel = overTime(
    { ...about, unit: units.BitsPerSecondSI },
    ...inUnit('bytes', '8 * '),
    ...inUnit('packets', ''),
  ).min(0);
  for (const index of rates.keys()) {
    panel.overrideByQuery(refId(rates.length + index), [{ id: 'unit', value: units.PacketsPerSecond }]);
  }
  return panel;
}
