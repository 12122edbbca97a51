/** The links of a Prometheus, read once. */
import type { SlotRecord } from '../ingest/slot-record.js';
import type { Recorded } from '../planning/from-series.js';
import { monthSpan } from '../planning/question.js';
import { Discovery, type FoundInterface } from '../sources/prometheus/discovery.js';
import { PolledInterface } from '../sources/prometheus/polled-interface.js';
import { Reader } from '../sources/prometheus/reader.js';
import { openPrometheus, type PrometheusAddress } from '../sources/prometheus/source.js';
import { InputError, messageOf, quoted } from '../units/input-error.js';
import { seriesSettings } from './forecast-flags.js';
import { givenFor, seriesOf, type PlanInput } from './plan-files.js';

/** As much as a link remembers, which holds all of its billing month. */
const LEAST_HISTORY_MS = 56 * 86_400_000;

export async function* linksInPrometheus(
  address: PrometheusAddress,
  month: string | undefined,
  input: PlanInput,
): AsyncGenerator<Recorded> {
  const { signal } = new AbortController();
  const { client, settings } = openPrometheus(address, input.config, input.warn);
  const now = await client.now(signal);
  // A month's first slot needs the polls before it.
  const sinceMonth = month === undefined ? 0 : now - monthSpan(month)[0] + 86_400_000;
  const historyMs = Math.ceil(Math.max(settings.historyMs, LEAST_HISTORY_MS, sinceMonth));
  const reader = new Reader(client, { ...settings, historyMs }, input.warn, signal);
  const warn = (message: string): void => input.warn(message.replace('; waiting for some', ''));
  const interfaces = [...(await new Discovery(client, settings, warn, signal).find(now)).values()];
  const read = (found: FoundInterface | undefined): Promise<SlotRecord[]> | undefined =>
    found &&
    reader.catchUp(new PolledInterface(found), now).catch((error: unknown) => {
      input.skip(new Error(`${quoted(found.name)} is left out: ${messageOf(error)}`));
      return [];
    });

  // The next interface is asked for while this one is forecast.
  for (let done = 0, next = read(interfaces.at(0)); next; done++) {
    const records = await next;
    next = read(interfaces.at(done + 1));
    for (const link of new Set(records.map((record) => record.link))) {
      const given = givenFor(input, link);
      const own = records.filter((record) => record.link === link);
      const series = await seriesOf(link, own, given).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        input.skip(new InputError(`${quoted(link)} is left out: ${error.message}`));
      });
      if (series) yield { series, settings: seriesSettings(given, series), now };
    }
    input.progress((done + 1) / interfaces.length);
  }
}
