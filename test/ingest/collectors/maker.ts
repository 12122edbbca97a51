import { messageReader } from '../../../src/ingest/collectors/read-message.js';
import { SlotMaker } from '../../../src/ingest/collectors/slot-maker.js';
import { formatSender, parseSender } from '../../../src/store/bridge/sender-format.js';
import { sourceOf, T0 } from './messages.js';

export const YEAR = 31_536_000_000;

/** A slot maker that is saved and restored after every round. Its clock is a year on, unless a test sets it. */
export function makerOf(preset, settings = {}, limits = {}) {
  const source = sourceOf(preset, { lateness: '5s', ...settings });
  const read = messageReader(source);
  const restore = (...state) =>
    new SlotMaker(source, { maxLinks: 100, expireAfter: YEAR, ...limits }, () => {}, ...state);
  const run = {
    maker: restore(),
    now: T0 + YEAR,
    records: [],
    round(messages, listened = 1000) {
      for (const text of messages)
        for (const sample of read(Buffer.from(text), 0).samples) run.maker.add(sample, run.now);
      run.records.push(...run.maker.endRound(listened, run.now));
      const { behind, senders, position } = run.maker;
      run.maker = restore(new Map([...senders].map(([key, each]) => [key, parseSender(formatSender(each))])), {
        ...position,
      });
      return behind ? run.round([], 0) : run;
    },
    quiet: () => run.round([], source.lateness).records,
  };
  return run;
}

export const convert = (preset, messages, settings) => makerOf(preset, settings).round(messages).quiet();
