import type { Assessment, ForecastSettings } from '../forecast/assessment.js';
import type { Unit } from '../units/quantity.js';
import type { Link } from './link.js';
import type { Snapshot } from './roll-window.js';
import { settingsWarnings } from './settings.js';

/** One consistent snapshot of a link. It holds no clock time: the same slots give the same report. */
export interface Report extends Omit<Assessment, 'state'> {
  link: string;
  unit: Unit;
  slotSeconds: number;
  /** How many measured slots the link had received in all. */
  slots: number;
  state: Assessment['state'] | 'stale';
  /** The settings in force, with the capacity per second. */
  settings: Omit<ForecastSettings, 'slotSeconds'>;
}

export function composeReport(
  link: Link,
  snapshot: Snapshot,
  forecastSettings: ForecastSettings,
  assessment: Assessment,
): Report {
  const { slotSeconds, ...settings } = forecastSettings;
  const { capacity } = link.settings;
  return {
    link: link.name,
    unit: snapshot.history.unit,
    slotSeconds,
    slots: snapshot.measured,
    ...assessment,
    warnings: [...assessment.warnings, ...snapshot.notices, ...settingsWarnings(link.settings)],
    settings: {
      ...settings,
      capacity: capacity ? capacity.amount / (capacity.per === 'slot' ? slotSeconds : 1) : null,
    },
  };
}
