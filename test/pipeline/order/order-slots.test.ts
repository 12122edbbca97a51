import { map, pipe, tap } from 'rxjs';
import { it } from 'vitest';
import { BadRecord } from '../../../src/ingest/slot-record.js';
import { orderSlots } from '../../../src/pipeline/order/order-slots.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { track } from '../../../src/pipeline/tracked.js';
import { advance } from '../../../src/pipeline/window/run.js';
import { marbles, passesEnds } from '../../support/marbles.js';

const at = (slot, count = slot, link = 'a') => ({
  type: 'record',
  record: { link, start: 10 * slot, slotMs: 10, packets: Float64Array.of(count) },
});
const INPUTS = {
  0: at(0),
  1: at(1),
  2: at(2),
  x: at(0, 7),
  n: at(0, 0, 'none'),
  b: at(0, 0, 'bug'),
  t: { type: 'tick' },
};

function settingsFor(link) {
  if (link === 'none') throw new BadRecord('too-many-links', 'no room');
  if (link === 'bug') throw new TypeError('a bug');
  return completeSettings({});
}

/** The operator, with a window that takes its runs. It gives their first slots, or what else came out. */
function ordering(links = new Map()) {
  const take = ({ link, runs = [] }) => {
    if (link) links.set(link.name, track(link, 0));
    for (const run of runs) advance(link.history.window, run);
  };
  const describe = ({ type, runs, fault, refused }) =>
    runs?.map(({ first }) => first) ?? (fault ? [fault.reason, refused] : type);
  return pipe(orderSlots(links, settingsFor), tap(take), map(describe));
}

const gives = (source, expected, values) =>
  marbles(({ cold, expectObservable }) =>
    expectObservable(cold(source, INPUTS).pipe(ordering())).toBe(expected, values),
  );

it('passes on an empty source, an error and an unsubscription', passesEnds(ordering));
it('releases one record at once', gives('-0-|', '-a-|', { a: [0] }));
it('holds what follows a hole until that is filled', gives('02t1|', 'awtb|', { a: [0], w: [], t: 'tick', b: [1, 2] }));
it(
  'releases nothing for a repeat, and names a conflict',
  gives('00x', 'aw(cw)', { a: [0], w: [], c: ['conflict', false] }),
);
it(
  'goes on after a link is refused, and after a bug',
  gives('nb0', 'rfa', { r: ['too-many-links', true], f: 'failed', a: [0] }),
);
