import { settingsFor } from '../../config/link-rules.js';
import type { Config } from '../../config/schema.js';
import { parseSlotRecord } from '../../ingest/read-record.js';
import { BadRecord, type SlotRecord } from '../../ingest/slot-record.js';
import type { TopicDescription } from '../../kafka/topic.js';
import { settingsOnGrid } from '../../pipeline/settings.js';
import { formatDuration } from '../../units/format.js';
import { quoted } from '../../units/input-error.js';
import { note, problem, type Finding } from './finding.js';

type Grid = Pick<SlotRecord, 'link' | 'slotMs' | 'port'>;
type Settings = Partial<Record<string, string>>;

/** The track record is rebuilt from this many horizons before the window. */
const HORIZONS_KEPT = 32;
/** For a topic with no records to tell. */
const ASSUMED_SLOT_MS = 10;
const WANTED_REPLICAS = 3;

export function replication(name: string, { partitions, brokers }: TopicDescription, settings: Settings): Finding[] {
  const having = (fault: (partition: (typeof partitions)[number]) => boolean): string =>
    partitions.flatMap((each) => (fault(each) ? each.partitionId : [])).join(', ');
  const replicas = Math.min(...partitions.map((each) => each.replicas.length));
  const leastInSync = Math.min(replicas, Number(settings['min.insync.replicas'] ?? 1));
  const offline = having(({ leader }) => leader < 0);
  const behind = having(({ leader, isr, replicas }) => leader >= 0 && isr.length < replicas.length);
  const findings: Finding[] = [];
  const add = (level: typeof note, message: string): number => findings.push(level('replication', message));
  if (offline) add(problem, `partition ${offline} of ${name} has no leader; restore its broker`);
  if (behind) add(problem, `partition ${behind} of ${name} has replicas out of sync; restore their brokers`);
  if (replicas === 1 && brokers.length > 1) {
    const wanted = Math.min(WANTED_REPLICAS, brokers.length);
    add(problem, `${name} has replication factor 1, so losing a broker stops its links; raise it to ${wanted}`);
  } else if (replicas === 1) add(note, `${name} has one replica, on the only broker`);
  else if (leastInSync === replicas)
    add(problem, `${name} takes no writes with a broker down; set min.insync.replicas below its ${replicas} replicas`);
  else if (leastInSync === 1 && replicas >= WANTED_REPLICAS && settings['min.insync.replicas'])
    add(note, `${name} may acknowledge a record that one broker alone has; set min.insync.replicas to 2`);
  if (settings['unclean.leader.election.enable'] === 'true')
    add(problem, `${name} may lose acknowledged records; set unclean.leader.election.enable to false`);
  return findings;
}

export function compaction(name: string, settings: Settings): Finding[] {
  if (!settings['cleanup.policy']?.includes('compact')) return [];
  const message = `${name} is compacted, which keeps only the last record of each key; set its cleanup.policy to delete`;
  return [problem('compaction', message)];
}

/** The links and slot widths among these record values. */
function slotWidths(values: Buffer[]): Grid[] {
  return values.flatMap((value) => {
    try {
      return [parseSlotRecord(value)];
    } catch (error) {
      if (error instanceof BadRecord) return [];
      throw error;
    }
  });
}

/** Whether the topic keeps enough to rebuild the longest window, judged by its newest records and the bridge's slots. */
export function retention(config: Config, settings: Settings, newest: Buffer[]): Finding[] {
  const keptMs = Number(settings['retention.ms']);
  if (!(keptMs >= 0)) return [];
  const seen = [...slotWidths(newest), ...config.bridge.sources.map(({ slot }) => ({ link: '', slotMs: slot }))];
  const assumed = ['', ...config.links.map(({ match }) => match)].map((link) => ({ link, slotMs: ASSUMED_SLOT_MS }));
  const needs = (seen.length > 0 ? seen : assumed).map(({ link, slotMs, port }: Grid) => {
    const { window, horizon } = settingsOnGrid(settingsFor(config, link), slotMs, port);
    return { link, slotMs, windowMs: window * slotMs, wholeMs: (window + HORIZONS_KEPT * horizon) * slotMs };
  });
  const time = (ms: number): string => formatDuration(ms / 1000);
  const kept = `${config.kafka.topic} has a retention of ${time(keptMs)}`;
  const wholeMs = Math.ceil(Math.max(...needs.map((need) => need.wholeMs)));
  const mend = `raise retention.ms to ${wholeMs} (${time(wholeMs)})`;
  const [{ link, slotMs, windowMs }] = needs.sort((one, other) => other.windowMs - one.windowMs);
  const window = `the window${link && ` of ${quoted(link)}`}, ${time(windowMs)} at slots of ${time(slotMs)}`;
  if (keptMs < windowMs) return [problem('retention', `${kept}, less than ${window}; ${mend}`)];
  return keptMs < wholeMs ? [note('retention', `${kept}, too little to rebuild a whole track record; ${mend}`)] : [];
}
