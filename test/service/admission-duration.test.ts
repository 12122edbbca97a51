import { expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { askToAdmit, release, reservationsOf } from '../support/admission.js';
import { startService } from '../support/service.js';
import { recordsOf } from '../support/traffic.js';

const [POLL, HOUR] = [300_000, 3_600_000];
const POLLS = 15 * 288;
const defaults = { window: 2016, target: 0.01, capacity: '1000pps', buffer: 0, assumeSmooth: true, staleAfter: '1h' };

/**
 * Fifteen days of 200 packets a second, and 800 in the three hours that begin six hours after the present one. The last
 * `risen` polls carry 100 more.
 */
async function dailyLink(service, link, risen = 0) {
  const end = Math.floor(Date.now() / POLL) * POLL;
  const [start, busyFrom] = [end - POLLS * POLL, (Math.floor(end / HOUR) + 6) * HOUR];
  const counts = Array.from({ length: POLLS }, (_, poll) => {
    const sinceBusy = (start + poll * POLL - busyFrom + 480 * HOUR) % (24 * HOUR);
    return 300 * ((sinceBusy < 3 * HOUR ? 800 : 200) + (poll >= POLLS - risen ? 100 : 0));
  });
  await service.post(recordsOf(link, counts, { size: 1000, slotMs: POLL, start }));
  await service.reportAt(link, POLLS);
  const ask = async (rate, terms, headers) =>
    (await askToAdmit(service, link, { flow: { rate: `${rate}pps` }, ...terms }, headers)).body;
  return { ask, busyFrom };
}

/** The memory keeps an hour's need to 0.14%. */
const about = (rate) => expect.closeTo(rate, -1);

it('holds a flow with a duration to the hours that it spans, and books them', async () => {
  const service = await startService({ defaults: { ...defaults, horizon: 576 } });
  const { ask, busyFrom } = await dailyLink(service, 'a');
  const dry = (rate, duration) => ask(rate, { duration, dryRun: true });
  expect(await dry(500)).toMatchObject({ admit: false });
  expect(await dry(500, '3h')).toMatchObject({ admit: true, headroom: about(300), maxCount: 1 });
  const refused = await dry(500, '7h');
  expect(refused).toMatchObject({ admit: false, code: 'no-headroom', headroom: about(-300), maxCount: 0 });
  const named = Date.parse(/hour from (.*) UTC/.exec(refused.reason)[1] + 'Z');
  expect((named - busyFrom) / HOUR).toBeOneOf([0, 1, 2]);

  // A flow that ends before the busy hours leaves them free, and one that lasts into them does not.
  await ask(500, { duration: '3h' });
  const long = await ask(150, { duration: '12h' }, { 'idempotency-key': 'k' });
  expect(long).toMatchObject({ admit: true, headroom: about(50) });
  expect(Date.parse(long.heldUntil) - Date.now()).toBeCloseTo(12 * HOUR, -6);
  expect(await dry(100, '12h')).toMatchObject({ admit: false, headroom: about(-50) });
  expect(await dry(100, '1h')).toMatchObject({ admit: true, headroom: about(50) });
  expect((await ask(150, { duration: '13h' }, { 'idempotency-key': 'k' })).error).toMatch(
    /another flow, class, duration/,
  );
  await release(service, 'a', long.id);
  expect((await dry(100, '12h')).admit).toBe(true);

  const beyond = await (await dailyLink(service, 'b')).ask(1, { duration: '9d' });
  expect(beyond.reason).toMatch(/It fits.*Only the first 2 d/);
  expect(beyond.warnings.map(({ code }) => code)).toContain('beyond-forecast');

  // A rise that the outlook has not seen is taken to last.
  const risen = await dailyLink(service, 'c', 1);
  expect((await risen.ask(1, { duration: '7h' })).headroomBefore).toBeLessThan(110);
});

it('keeps the hours booked after the slots have shown the flow, until it ends', async () => {
  const service = await startService({ defaults: { ...defaults, window: 32_768, horizon: 256, staleAfter: '10min' } });
  const end = Date.now();
  await service.post(recordsOf('a', Array(1024).fill(2), { start: end - 10_240 }));
  await service.reportAt('a', 1024);
  const ask = async (rate, terms) => (await askToAdmit(service, 'a', { flow: { rate }, ...terms })).body;
  const long = await ask('300pps', { duration: '1h' });
  expect(long.reason).toMatch(/Only the first 2.56 s .* no outlook/);
  const brief = [await ask('1pps', { duration: '50ms' }), await ask('1pps', { duration: '1h', holdFor: '50ms' })];
  await eventually(() => brief.every(({ heldUntil }) => Date.now() > Date.parse(heldUntil)));
  await service.post(recordsOf('a', Array(Math.ceil((Date.now() - end) / 10) + 200).fill(2), { start: end }));
  expect((await ask('1pps', { dryRun: true })).headroomBefore).toBeCloseTo(800);
  expect((await reservationsOf(service, 'a')).map(({ id }) => id)).toEqual([long.id]);
  for (const duration of [0, '0s', 'soon', '400d'])
    expect((await ask('1pps', { duration })).error).toMatch(/^duration/);
});

it('counts on no buffer where polls have none set, and says that they hide bursts', async () => {
  const service = await startService({
    defaults: { window: 1024, horizon: 256, capacity: '1000pps', staleAfter: '1h' },
  });
  const records = recordsOf('a', Array(600).fill(300 * 200), { size: 600, slotMs: POLL });
  await service.post(records.map((record) => ({ ...record, drops: Array(600).fill(0) })));
  await service.reportAt('a', 600);
  const ask = async (peak) => (await askToAdmit(service, 'a', { flow: { rate: '10pps', peak, burst: '1s' } })).body;
  expect(await ask('5kpps')).toMatchObject({ admit: false, reason: expect.stringMatching(/No buffer is set/) });
  expect(await ask('500pps')).toMatchObject({
    admit: true,
    reason: expect.stringMatching(/hide the link's own bursts/),
  });
});
