import type { Command } from 'commander';
import { concatMap, fromEvent, lastValueFrom, map, merge, type Observable, takeUntil } from 'rxjs';
import { settingsFor } from '../config/link-rules.js';
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { replay } from '../ingest/files/replay.js';
import { checkLinkName, readStart } from '../ingest/read-record.js';
import { checkNotFuture, slotCount, type SlotRecord } from '../ingest/slot-record.js';
import { INTERFACE_SLOT_MS, watchInterface } from '../sources/interface/watch-interface.js';
import { openRecordSink, type RecordSink } from '../sources/sink.js';
import { formatDuration, formatRate } from '../units/format.js';
import { at, InputError, quoted } from '../units/input-error.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { flag, numberFlag } from './flags.js';
import { addInputFlags, type InputFlags, withInput } from './input.js';
import { addPrometheusFlags, type PrometheusFlags, publishPaced, sourceOfFlags } from './prometheus-flags.js';
import { addSampleFlag, readSample } from './sample-flag.js';

interface PublishFlags extends InputFlags, PrometheusFlags {
  interface?: string;
  link?: string;
  sample?: string;
  start?: number;
  speed?: number;
  url?: string;
  config?: string;
}

function warn({ message }: Warning): void {
  process.stderr.write(`tailcast: warning: ${message}\n`);
}

function unitOf({ unit }: PublishFlags): Unit | undefined {
  return unit === 'packets' || unit === 'bytes' ? unit : undefined;
}

/** Warnings that are given once, but hold for every slot of the input. */
const LASTING = ['smoothed-rates', 'partial-drops', 'unread-drops'];

/** The reader's warnings are printed once, and go with the records into the link's report. */
async function sendFile(file: string, flags: PublishFlags, config: Config, send: RecordSink['send']): Promise<void> {
  const printed = new Set<string>();
  const standing = new Map<string, Warning>();
  const note = (code: string, message: string): void => {
    if (!printed.has(code)) warn({ code, message });
    if (!standing.has(code)) standing.set(code, { code, message });
    printed.add(code);
  };
  const settings = settingsFor(config, flags.link ?? '');
  const preferred = settings.unit ?? null;
  const sample =
    flags.sample === undefined ? undefined : await readSample(flags.sample, unitOf(flags) ?? preferred, settings);
  const { capacity, classes } = settings;
  return withInput(file, { ...flags, preferred, capacity, classes, live: true, warn: note }, async (blocks, live) => {
    let sent = false;
    for await (const records of replay(blocks, { ...flags, live })) {
      const warnings = standing.size > 0 ? [...standing.values()] : undefined;
      await send(
        records.map((record, index) => ({ warnings, ...record, ...(sample && !sent && index === 0 && { sample }) })),
      );
      // On an endless pipe, a fault must be able to pass out of the window.
      if (live) for (const code of standing.keys()) if (!LASTING.includes(code)) standing.delete(code);
      sent = true;
    }
    if (!sent) throw new InputError('the input holds no slots');
  });
}

/** For a link whose polls come from elsewhere. The record that carries the sample has no measured slot. */
async function sendSampleAlone(file: string, link: string, flags: PublishFlags): Promise<void> {
  const config = loadConfig(flags.config);
  const settings = settingsFor(config, link);
  const sample = await readSample(file, unitOf(flags) ?? settings.unit ?? null, settings);
  const sink = await openRecordSink(config, flags.url);
  try {
    const record: SlotRecord = { link, start: 0, slotMs: 1000, sample };
    record[sample.unit] = Float64Array.of(NaN);
    await sink.send([record]).catch(hintAtUnit);
  } finally {
    await sink.close();
  }
  process.stdout.write(
    `Sent a sample in ${sample.unit}, of ${formatRate(sample.mean, sample.unit)}, for ${quoted(link)}.\n`,
  );
}

/** Until interrupted. */
function interfaceRecords(name: string, flags: PublishFlags): Observable<SlotRecord[]> {
  if (flags.start !== undefined || flags.speed !== undefined) {
    throw new InputError('an interface is sent as it happens; leave out --start and --speed');
  }
  const { records$ } = watchInterface(name, flags.slot ?? INTERFACE_SLOT_MS, warn);
  return records$.pipe(
    map((record) => [{ ...record, link: (flags.link ?? name) + record.link.slice(name.length) }]),
    takeUntil(merge(fromEvent(process, 'SIGINT'), fromEvent(process, 'SIGTERM'))),
  );
}

/** Only the service may know a link's unit, and a file of bare counts states none. */
function hintAtUnit(error: unknown): never {
  const unit = error instanceof InputError && /is configured in (packets|bytes)/.exec(error.message)?.[1];
  throw unit ? new InputError(`${error.message}; if the values are ${unit}, give --unit ${unit}`) : error;
}

function summarise(links: Map<string, number>, last: SlotRecord): string {
  const slots = [...links.values()].reduce((sum, count) => sum + count);
  const units = [last.packets && 'packets', last.bytes && 'bytes'].filter(Boolean).join(' and ');
  const whose = links.size > 2 ? `${links.size} links` : [...links.keys()].map(quoted).join(' and ');
  const end = new Date(last.start + slotCount(last) * last.slotMs).toISOString();
  return `Sent ${slots} slots of ${formatDuration(last.slotMs / 1000)}, in ${units}, for ${whose}, up to ${end}.`;
}

async function publish(file: string | undefined, flags: PublishFlags): Promise<void> {
  const sources = [file, flags.interface, flags.prometheus].filter((source) => source !== undefined).length;
  if (flags.sample !== undefined && file === undefined) {
    if (sources === 0 && flags.link !== undefined) return sendSampleAlone(flags.sample, flags.link, flags);
    throw new InputError('--sample goes with a file of polls, or alone with --link');
  }
  if (sources !== 1) {
    throw new InputError('give one source: a file, - for standard input, --interface or --prometheus');
  }
  const config = loadConfig(flags.config);
  const prometheus = sourceOfFlags(flags, config, {
    info: (message) => process.stderr.write(`tailcast: ${message}\n`),
    warn: (message) => warn({ code: 'prometheus', message }),
  });
  if (prometheus && [flags.link, flags.slot, flags.start, flags.speed].some((given) => given !== undefined)) {
    throw new InputError('Prometheus names and dates its links; leave out --link, --slot, --start and --speed');
  }
  process.on('SIGHUP', () => warn({ code: 'sighup', message: 'SIGHUP ignored; SIGINT or SIGTERM stops publish' }));
  const sink = await openRecordSink(config, flags.url);
  const links = new Map<string, number>();
  let last: SlotRecord | undefined;
  const send = async (records: SlotRecord[]): Promise<void> => {
    // Through Kafka, nobody would hear that the service refused them.
    at('a record is too early to send (--start moves it back)', () =>
      records.forEach((record) => checkNotFuture(record, Date.now())),
    );
    await sink.send(records).catch(hintAtUnit);
    for (const record of records) {
      links.set(record.link, (links.get(record.link) ?? 0) + slotCount(record));
      if (!last || record.start >= last.start) last = record;
    }
  };
  try {
    if (prometheus) {
      await publishPaced(prometheus, send, (message) => warn({ code: 'rejected', message }));
    } else if (file === undefined) {
      await lastValueFrom(interfaceRecords(flags.interface ?? '', flags).pipe(concatMap(send)), { defaultValue: null });
    } else {
      await sendFile(file, flags, config, send);
    }
  } finally {
    await sink.close();
    // After a fault, the summary says how far the input got.
    if (last) process.stdout.write(`${summarise(links, last)}\n`);
  }
}

export function register(program: Command): void {
  const command = program
    .command('publish')
    .description('send a file, standard input, an interface or the links of a Prometheus to Kafka, or to a service')
    .argument('[file]', 'a capture, table or list of counts; - for standard input')
    .option('--interface <name>', "a Linux interface's counters, as the links NAME/rx and NAME/tx, until interrupted")
    .option('--link <name>', 'the name of the link', flag(checkLinkName));
  addSampleFlag(addInputFlags(addPrometheusFlags(command)))
    .option(
      '--start <time>',
      'when the first slot begins, as RFC 3339 or epoch milliseconds',
      flag((text) => readStart(/^[\d.]+$/.test(text) ? Number(text) : text)),
    )
    .option(
      '--speed <factor>',
      'pace the slots at this many times real time',
      numberFlag('a number above 0', (speed) => speed > 0),
    )
    .option('--url <url>', 'send to this service instead of Kafka')
    .option('--config <file>', 'the YAML file that names the Kafka brokers')
    .addHelpText(
      'after',
      `
Examples:
  tailcast publish counts.txt --link edge1/eth0 --slot 10ms --url http://127.0.0.1:9477
  tailcast publish --sample busy-hour.pcap --link core1/Te0/1/tx --url http://127.0.0.1:9477
  tailcast publish --interface eth0 --link edge1/eth0 --config tailcast.yaml
  tailcast publish --prometheus http://127.0.0.1:9090 --config tailcast.yaml
  tcpdump -i en0 -s 64 -U -w - | tailcast publish - --link en0 --slot 10ms --config tailcast.yaml`,
    )
    .action(publish);
}
