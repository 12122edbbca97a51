import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { analyzed } from '../../support/service.js';
import { steppedClock } from '../../support/stepped-clock.js';
import { recordsOf } from '../../support/traffic.js';
import {
  askAdmission,
  COUNTS,
  deploy,
  expectUndisturbed,
  linksShown,
  SHORT_SESSION,
  START,
  steadyCounts,
  traffic,
  untilCounted,
  untilLogged,
} from './deployment.js';

describe.skipIf(await lacks('kafka', 'redis'))('a running service', () => {
  it('deletes a link through a replica that does not own it, for good, and begins a new one of that name', async () => {
    const { start, send, openRedis, namespace, key, untilCommitted } = await deploy({ partitions: 1 });
    const replicas = await Promise.all([start(), start()]);
    await send(traffic(0, 640));
    await untilCounted(replicas[0], 640);
    const [other, owner] = await eventually(async () => {
      const shown = await Promise.all(replicas.map(linksShown));
      expect(shown.flat()).toHaveLength(3);
      return shown[0].length > 0 ? replicas.toReversed() : replicas;
    });
    expect((await askAdmission(other, 'eth0', { rate: '1/slot' })).body.admit).toBe(true);

    const remove = async () => (await other.request('/v1/links/eth0', { method: 'DELETE' })).status;
    expect([await remove(), await remove()]).toEqual([204, 404]);
    expect(await linksShown(owner)).toEqual(['eth4', 'eth6']);
    const redis = openRedis();
    const keys = await redis.keys(`${namespace}:*`);
    const fields = await Promise.all(keys.map((each) => redis.hkeys(each)));
    expect([...keys, ...fields.flat()].filter((name) => name.includes('eth0'))).toEqual([]);

    // The same times with other counts, which would conflict with any history that was left.
    const counts = COUNTS.eth4.slice(0, 512);
    await send(recordsOf('eth0', counts, { start: START }));
    const expected = await analyzed('eth0', counts);
    expect(await other.reportAt('eth0', 512)).toEqual(expected);

    await untilCommitted();
    await Promise.all(replicas.map((each) => each.stop()));
    await redis.del(key(0), key(0, 'reports'), key(0, 'summaries'));
    const rebuilt = await start();
    await rebuilt.reportAt('eth6', 640);
    expect(await rebuilt.reportAt('eth0', 512)).toEqual(expected);
  });

  it('reports on and saves a link behind history on its partition, and resumes the history after a crash', async () => {
    const links = [{ match: 'old', horizon: 16 }];
    const { start, send, untilCommitted } = await deploy({ partitions: 1, links });
    // Hundreds of boundaries, so that the crash comes well before their end.
    const history = steadyCounts(10_240);
    const first = await start({ kafka: SHORT_SESSION });
    await send([...recordsOf('old', history, { size: 2048 }), ...recordsOf('live', steadyCounts(100))]);
    await first.reportAt('live', 100);
    await untilCommitted();
    await first.stop('SIGKILL');
    const [second, expected] = await Promise.all([start(), analyzed('old', history, { horizon: 16 })]);
    expect(await second.reportAt('old', history.length)).toEqual(expected);
    expect(await second.metric('tailcast_records_total')).toBe(0);
    expect(await second.metric('tailcast_refresh_duration_seconds_count')).toBeGreaterThan(10);
  });

  it('stays in its consumer group after its clock steps back', async () => {
    const { start, send, admin, group } = await deploy();
    const { env, setOffset } = steppedClock();
    const service = await start({ kafka: SHORT_SESSION }, { env });
    await send(traffic(0, 256));
    await untilCounted(service, 256);
    setOffset(service.child, -240_000);
    await untilLogged(service, { msg: "this host's clock stepped", seconds: -240 });
    // Longer than the session, which only heartbeats prolong.
    await sleep(4000);
    await eventually(async () => {
      const { groups } = await admin((each) => each.describeGroups([group]));
      expect(groups[0].members).toHaveLength(1);
    });
    await send(traffic(256));
    await expectUndisturbed(service);
    await service.untilReady();
  });
});
