import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { eventually, lacks } from '../../harness/services.js';
import {
  deploy,
  expectCleanStop,
  expectUndisturbed,
  LINKS,
  linksShown,
  SHORT_SESSION,
  SLOTS,
  traffic,
  untilCounted,
  untilLogged,
  untilMetric,
} from './deployment.js';

/** Waits until each replica shows some links, and each link is on one replica only. */
const untilShared = (...replicas) =>
  eventually(async () => {
    const shown = await Promise.all(replicas.map(linksShown));
    expect(shown.flat().sort()).toEqual(LINKS);
    expect(shown).not.toContainEqual([]);
  });

describe.skipIf(await lacks('kafka', 'redis'))('replicas', () => {
  it('lose and double nothing when killed at random moments', async () => {
    const { start, send, untilCommitted } = await deploy();
    const random = seededRandom(6);
    for (let first = 0; first < SLOTS; first += 384) {
      // Only the doomed have a short session: a survivor that is starved of processor time must not be evicted.
      const service = await start({ kafka: SHORT_SESSION });
      await send(traffic(first, first + 384));
      // Anywhere in the reading, the forecasts, or the second until the next checkpoint.
      await sleep(1500 * random.uniform());
      await service.stop('SIGKILL');
    }
    await expectUndisturbed(await start());
    await untilCommitted();
  });

  it('save all that they have read on SIGTERM, and commit it', async () => {
    const { start, send, admin, group, topic } = await deploy({ workers: 1 });
    const first = await start();
    await send(traffic(0, 256));
    await untilCounted(first, 256);
    await send(traffic(256, 480));
    const read = traffic(0, 480).length;
    await untilMetric(first, 'records_total', read);
    await expectCleanStop(first);
    const [{ partitions }] = await admin((each) => each.fetchOffsets({ groupId: group, topics: [topic] }));
    expect(partitions.map(({ offset }) => Number(offset))).toEqual(LINKS.map(() => read / 3));
    expect((await admin((each) => each.describeGroups([group]))).groups[0].members).toEqual([]);

    const second = await start();
    await send(traffic(480));
    await expectUndisturbed(second);
    expect(await second.metric('tailcast_records_total')).toBe(traffic().length - read);
  });

  it("join and leave; each answers for every link, and shows only its own links' series", async () => {
    const { start, send } = await deploy();
    const first = await start();
    await send(traffic(0, 640));
    const [second] = await Promise.all([start(), send(traffic(640, 896))]);
    await untilShared(first, second);
    expect(await untilCounted(first, 896)).toEqual(await untilCounted(second, 896));
    expect((await second.request('/v1/links')).body.links.map(({ link }) => link)).toEqual(LINKS);

    await send(traffic(896, 1280));
    await first.stop();
    await send(traffic(1280));
    await expectUndisturbed(second);
    await untilShared(second);
    await untilMetric(second, 'kafka_lag_records', 0);
    expect(await second.metric('tailcast_state_rebuilds_total')).toBe(0);
  });

  it('cannot overwrite a successor after being frozen past the session timeout', async () => {
    const { start, send } = await deploy({ kafka: SHORT_SESSION });
    const frozen = await start();
    await send(traffic(0, 640));
    await untilCounted(frozen, 640);
    await send(traffic(640, 896));
    frozen.child.kill('SIGSTOP');
    const successor = await start();
    await send(traffic(896, 1280));
    await untilCounted(successor, 1280);

    // With the successor still, all that happens to the saved state is the evicted replica's doing.
    successor.child.kill('SIGSTOP');
    frozen.child.kill('SIGCONT');
    await untilLogged(frozen, { msg: 'checkpoint refused; the partition is loaded again' });
    for (const link of LINKS) expect((await frozen.request(`/v1/links/${link}`)).body.slots).toBe(1280);
    successor.child.kill('SIGCONT');
    await untilShared(frozen, successor);
    await send(traffic(1280));
    await expectUndisturbed(frozen);
  });

  it('report a link that arrives on two partitions, and withhold its forecast series', async () => {
    const { start, produce, messagesOf } = await deploy({ partitions: 2 });
    const replicas = await Promise.all([start(), start()]);
    const records = traffic().filter(({ link }) => link === LINKS[0]);
    await produce(messagesOf(records).map((message, index) => ({ ...message, partition: index % 2 })));
    for (const replica of replicas) {
      await untilLogged(replica, { msg: 'a link arrives on more than one partition', link: LINKS[0] });
      await untilMetric(replica, 'link_warning', 1, { link: LINKS[0], code: 'split-link' });
      expect((await replica.reportAt(LINKS[0], SLOTS / 2)).warnings[0].code).toBe('split-link');
      expect(await replica.metric('tailcast_queue_overflow_probability')).toBeUndefined();
    }
  });
});
