import { expect, it } from 'vitest';
import { askToAdmit, reservationsOf } from '../support/admission.js';
import { classRecord, onOff, throughClasses } from '../support/class-port.js';
import { startService } from '../support/service.js';

const SLOTS = 2048;
/** A name with all that a Redis field, a label or a JSON key might take amiss. */
const BULK = '1:30 "bulk"@%';
const CLASSES = [
  { name: 'voice', priority: 0, ceiling: 20, buffer: 40, maxDelay: 2 },
  { name: 'video', priority: 1, buffer: 100 },
  { name: BULK, priority: 2, buffer: 200 },
];
const OFFERED = [
  Array(SLOTS).fill(4),
  onOff({ sources: 30, rate: 2, burst: 3, duty: 0.4 }, SLOTS, 1),
  onOff({ sources: 3, rate: 30, burst: 15, duty: 0.35 }, SLOTS, 2),
];

async function servedPort(capacity) {
  const service = await startService({ defaults: { window: SLOTS, horizon: 512, capacity: `${capacity}/slot` } });
  await service.post([classRecord('port', throughClasses(OFFERED, capacity, CLASSES), CLASSES, { slotMs: 10 })]);
  const report = await service.reportAt('port', SLOTS);
  const ask = async (body) => (await askToAdmit(service, 'port', { flow: { rate: '50pps' }, ...body })).body;
  return { service, report, ask };
}

const withCalls = (calls, capacity) =>
  throughClasses(
    OFFERED.with(
      0,
      OFFERED[0].map((count) => count + Math.ceil(calls / 2)),
    ),
    capacity,
    CLASSES,
  );

it('admits calls beside a best effort that drops, until voice is full', async () => {
  const { service, report, ask } = await servedPort(70);
  expect(report.classes.map(({ verdict }) => verdict.cause)).toEqual([null, null, 'dropping']);
  expect(await service.metric('tailcast_class_verdict', { class: BULK, status: 'at-risk' })).toBe(1);
  expect(await service.metric('tailcast_class_late_ratio', { class: 'voice', source: 'predicted' })).toBe(0);
  expect(await ask({})).toMatchObject({ admit: false, reason: expect.stringContaining('bulk') });
  expect((await ask({ class: 'vioce' })).error).toContain('no class "vioce", only "voice"');

  let calls = 0;
  while ((await ask({ class: 'voice' })).admit) calls++;
  // The ceiling leaves room for 32.
  expect([calls >= 28, withCalls(calls, 70)[0].late, withCalls(calls, 70)[0].loss]).toEqual([true, 0, 0]);
  expect((await reservationsOf(service, 'port')).map((each) => each.class)).toEqual(Array(calls).fill('voice'));
});

it('refuses a call that would push another class past its target', async () => {
  const { ask } = await servedPort(42);
  const { maxCount } = await ask({ class: 'voice', dryRun: true });
  expect([maxCount > 4, maxCount < 28, withCalls(maxCount, 42)[1].loss <= 0.001]).toEqual([true, true, true]);
  const refused = await ask({ class: 'voice', flow: { rate: '50pps', count: maxCount + 1 } });
  expect(refused).toMatchObject({ admit: false, reason: expect.stringContaining('the class "video"') });
});
