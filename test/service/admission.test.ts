import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { sendIfAdmitted } from '../../examples/controller.mjs';
import { eventually } from '../harness/eventually.js';
import { askAtOnce, askToAdmit, release, reservationsOf } from '../support/admission.js';
import { LINK_DEFAULTS, startService } from '../support/service.js';
import { recordsOf } from '../support/traffic.js';

/** A constant 10 a slot on a link of 20 with no buffer leaves exactly 1000 packets a second. */
const CONFIG = {
  defaults: { ...LINK_DEFAULTS, capacity: '20/slot', buffer: 0, assumeSmooth: true, staleAfter: '10min' },
};
const STEADY = Array(1024).fill(10);

async function steadyLink(settings = {}) {
  const service = await startService({ defaults: { ...CONFIG.defaults, ...settings } });
  const end = Date.now();
  await service.post(recordsOf('a/0', STEADY, { start: end - 10_240 }));
  await service.reportAt('a/0', 1024);
  const ask = async (flow, rest, headers) => (await askToAdmit(service, 'a/0', { flow, ...rest }, headers)).body;
  return { service, ask, end };
}

it('reserves for an admitted flow until it is released, and for a dry run not at all', async () => {
  const { service, ask } = await steadyLink();
  const flow = { rate: '300pps', count: 2 };
  expect(await ask(flow, { dryRun: true })).toMatchObject({ admit: true, id: null, maxCount: 3 });
  const first = await ask(flow);
  expect(first).toMatchObject({
    admit: true,
    code: 'fits',
    headroomBefore: expect.closeTo(1000),
    headroom: expect.closeTo(400),
  });
  const second = await ask(flow);
  expect(second).toMatchObject({
    admit: false,
    code: 'no-headroom',
    headroom: expect.closeTo(-200),
    maxCount: 1,
    id: null,
  });
  expect(second.overflowProbability.before).toBeLessThan(0.01);
  expect(second.overflowProbability.after).toBeGreaterThan(0.9);

  expect([await release(service, 'a/0', first.id), await release(service, 'a/0', first.id)]).toEqual([204, 404]);
  expect((await ask(flow)).admit).toBe(true);
  expect(await service.metric('tailcast_link_admissions_total', { link: 'a/0', outcome: 'admitted' })).toBe(2);
});

it('shares headroom out once among simultaneous requests, and reserves once for a key', async () => {
  const { service, ask } = await steadyLink();
  const retries = await askAtOnce([service], 'a/0', { rate: '90pps' }, 5, { 'idempotency-key': 'k' });
  expect(retries).toEqual(Array(5).fill(retries[0]));
  expect((await ask({ rate: '1pps' }, {}, { 'idempotency-key': 'k' })).error).toMatch(/another flow/);
  const decisions = await askAtOnce([service], 'a/0', { rate: '90pps' }, 30);
  expect(decisions.filter(({ admit }) => admit)).toHaveLength(10);
});

it('lets a reservation lapse once measured slots have had time to show the flow, and not through a gap', async () => {
  // The gap is as long as the machine is slow, and must not push the measured slots out of the window.
  const { service, ask, end } = await steadyLink({ window: 32_768 });
  const retry = () => ask({ rate: '600pps' }, {}, { 'idempotency-key': 'k' });
  const { heldUntil, id } = await retry();
  const slots = Math.ceil((Date.parse(heldUntil) - end) / 10) + 1;
  const headroom = async () => (await ask({ rate: '1pps' }, { dryRun: true })).headroomBefore;
  await service.post(recordsOf('a/0', [...Array(slots).fill(null), 10], { start: end }));
  expect(await headroom()).toBeCloseTo(400, -1);
  expect(await reservationsOf(service, 'a/0')).toEqual([{ id, count: 1, rate: 600, unit: 'packets', heldUntil }]);
  await service.post(recordsOf('a/0', Array(128).fill(10), { start: end + 10 * (slots + 1) }));
  expect(await headroom()).toBeCloseTo(1000);
  expect(await reservationsOf(service, 'a/0')).toEqual([]);

  // A retry that comes too late is a new request.
  const other = await ask({ rate: '500pps' });
  expect((await retry()).code).toBe('no-headroom');
  await release(service, 'a/0', other.id);
  expect((await retry()).admit).toBe(true);
  expect(await headroom()).toBeCloseTo(400);
});

it('holds a reservation whole for as long as the caller asks, whatever is measured', async () => {
  const { service, ask, end } = await steadyLink();
  const long = await ask({ rate: '600pps' }, { holdFor: '1h' });
  expect(Date.parse(long.heldUntil) - Date.now()).toBeCloseTo(3.6e6, -6);
  const short = await ask({ rate: '300pps' }, { holdFor: '200ms' });
  await eventually(() => Date.now() > Date.parse(short.heldUntil));
  expect((await reservationsOf(service, 'a/0')).map(({ id }) => id)).toEqual([long.id]);
  await service.post(recordsOf('a/0', Array(Math.ceil((Date.now() - end) / 10) + 200).fill(10), { start: end }));
  expect((await ask({ rate: '1pps' }, { dryRun: true })).headroomBefore).toBeCloseTo(400);
  expect((await ask({ rate: '1pps' }, { holdFor: 5 })).error).toMatch(/holdFor.*not a duration/);
  expect((await service.request('/v1/links/nobody/admissions')).status).toBe(404);
});

it('serves the example controller, which sends only when admitted and always releases', async () => {
  const { service } = await steadyLink();
  const held = [];
  const send = async () => held.push((await reservationsOf(service, 'a/0')).length);
  expect((await sendIfAdmitted(service, 'a/0', { rate: '600pps' }, send)).admit).toBe(true);
  expect((await sendIfAdmitted(service, 'a/0', { rate: '2kpps' }, send)).admit).toBe(false);
  const failing = sendIfAdmitted(service, 'a/0', { rate: '600pps' }, () => Promise.reject(new Error('no route')));
  await expect(failing).rejects.toThrow('no route');
  expect([held, await reservationsOf(service, 'a/0')]).toEqual([[1], []]);
});

it('reserves nothing for a caller that has hung up', async () => {
  const { service, ask } = await steadyLink();
  const body = JSON.stringify({ flow: { rate: '10pps' } });
  const { host, hostname, port } = new URL(service.url);
  // The service is held still, so that the request and the hang-up have both arrived when it looks.
  service.child.kill('SIGSTOP');
  for (const key of ['', 'Idempotency-Key: k\r\n']) {
    const socket = connect(Number(port), hostname);
    const headers = `Host: ${host}\r\n${key}Content-Type: application/json\r\nContent-Length: ${body.length}`;
    await once(socket.end(`POST /v1/links/a%2F0/admissions HTTP/1.1\r\n${headers}\r\n\r\n${body}`), 'finish');
    socket.destroy();
  }
  service.child.kill('SIGCONT');
  await eventually(async () => (await service.metric('tailcast_admission_answers_total')) === 2);
  expect((await ask({ rate: '1pps' })).headroomBefore).toBeCloseTo(1000);
});

it('answers others while it works out a costly model', async () => {
  const { service, ask } = await steadyLink();
  const marginal = { kind: 'lognormal', mean: 1e-4, variance: 2e-7 };
  const model = { kind: 'tes', of: 'intervals', marginal, innovation: { kind: 'uniform', low: -0.004, high: 0.004 } };
  const costly = ask({ model }, { dryRun: true });
  for (let turn = 0; turn < 3; turn++) expect((await Promise.race([costly, ask({ rate: '1pps' })])).code).toBe('fits');
  service.child.kill();
  await costly.catch(() => undefined);
  await service.exited;
  expect(service.child.exitCode).toBe(0);
});

it('takes a flow as a model or as like a link, and names what is wrong with a bad one', async () => {
  const { service, ask } = await steadyLink();
  await service.post(recordsOf('like', Array(1024).fill(3)));
  await service.post(recordsOf('idle', Array(1024).fill(0)));
  await Promise.all([service.reportAt('like', 1024), service.reportAt('idle', 1024)]);
  expect(await ask({ like: 'like' }, { dryRun: true })).toMatchObject({ headroom: expect.closeTo(700), maxCount: 3 });
  // Poisson counts of mean 4 exceed 10 in 0.3% of slots, and of mean 5 in 1.4%; the Chernoff bound is the more careful.
  expect((await ask({ model: { kind: 'poisson', rate: 1 } }, { dryRun: true })).maxCount).toBeOneOf([3, 4]);

  for (const [flow, cause] of [
    [{ rate: '2Mbit/s' }, /flow.rate is in bytes, but the link counts packets/],
    [{ rate: '2pps', peak: '1pps' }, /must not be below/],
    [{ rate: '2pps', peek: '9pps' }, /nearest known one is "peak"/],
    [{ rate: '2pps', like: 'like' }, /exactly one/],
    [{ model: { kind: 'poisson', rate: -1 } }, /flow.model.*rate/],
    [{ rate: '1e308Tpps' }, /flow.rate: must be from/],
    [{ rate: '1pps', burst: '1e308Tpkt' }, /flow.burst: must be at most/],
    [{ model: { kind: 'poisson', rate: [[[[[1]]]]] } }, /flow.model: is nested more deeply/],
    [{ like: 'idle' }, /"idle" has carried no traffic/],
    [{ like: 'nobody' }, /no link named "nobody"/],
  ]) {
    expect(await askToAdmit(service, 'a/0', { flow })).toEqual({
      status: 400,
      body: { error: expect.stringMatching(cause) },
    });
  }
});

it('names a wild slot while it closes the link, and admits as before within eight horizons', async () => {
  // Five times the capacity: too much for the link, but not more than a port could have counted.
  const service = await startService({ defaults: { ...CONFIG.defaults, target: 0.001, counted: 'offered' } });
  const start = Date.now() - 20 * 2560;
  let slots = 0;
  const askAfter = async (counts) => {
    await service.post(recordsOf('a/0', counts, { start: start + 10 * slots }));
    await service.reportAt('a/0', (slots += counts.length));
    const { body } = await askToAdmit(service, 'a/0', { flow: { rate: '900pps' }, dryRun: true });
    return [body.admit, body.warnings.some(({ code }) => code === 'outlier')];
  };
  expect(await askAfter([...STEADY, ...STEADY])).toEqual([true, false]);
  expect(await askAfter(Array(256).fill(10).with(100, 100))).toEqual([false, true]);
  expect(await askAfter([...STEADY, ...STEADY])).toEqual([true, false]);
});

it('refuses, with the reason, where it cannot know', async () => {
  const service = await startService({ defaults: { window: 1024 }, links: [{ match: 'set/*', capacity: '20/slot' }] });
  await service.post([
    ...recordsOf('unset', STEADY),
    ...recordsOf('set/new', [1]),
    ...recordsOf('set/old', STEADY, { start: 0 }),
  ]);
  const replies = await Promise.all(
    ['unset', 'set/new', 'set/old', 'nobody'].map((link) => askToAdmit(service, link, { flow: { rate: '1pps' } })),
  );
  expect(replies.map(({ status, body }) => [status, body.admit, body.code])).toEqual([
    [200, false, 'no-capacity'],
    [200, false, 'warming-up'],
    [200, false, 'stale'],
    [404, undefined, undefined],
  ]);
});

it('follows the verdict: it refuses where that is unknown or at risk, however much the counts leave', async () => {
  const service = await startService({ defaults: { ...CONFIG.defaults, assumeSmooth: false } });
  const records = (link, drops) =>
    recordsOf(link, STEADY).map((record) => ({ ...record, drops: record.packets.map(() => drops) }));
  await service.post([...records('unseen', null), ...records('dropping', 1), ...records('clean', 0)]);
  const answers = {};
  for (const link of ['unseen', 'dropping', 'clean']) {
    const { verdict, warnings } = await service.reportAt(link, 1024);
    const { code, maxCount, ...rest } = (await askToAdmit(service, link, { flow: { rate: '300pps' } })).body;
    expect(rest.warnings).toEqual(warnings);
    expect(await service.metric('tailcast_link_verdict', { link, status: verdict.status })).toBe(1);
    answers[verdict.status] = [code, maxCount];
  }
  expect(answers).toEqual({ unknown: ['unknown', null], 'at-risk': ['no-headroom', 0], 'within-target': ['fits', 3] });
  expect(await service.metric('tailcast_queue_loss_ratio', { link: 'dropping', source: 'realised' })).toBeCloseTo(
    1 / 11,
  );
});
