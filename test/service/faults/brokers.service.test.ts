// Three brokers are dear to start, so these tests share them and run in order.
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  eventually,
  lacks,
  partitionsOf,
  shared,
  startKafkaCluster,
  uniqueName,
  withAdmin,
} from '../../harness/services.js';
import { tailcast } from '../../support/cli.js';
import { startService } from '../../support/service.js';
import { checked, COUNTS, DEFAULTS, expectUndisturbed, LINKS, SHORT_SESSION, traffic } from './deployment.js';
import { untilCounted, untilLogged } from './deployment.js';

describe.skipIf(await lacks('kafka', 'redis', 'java'))('three brokers', () => {
  let cluster;
  beforeAll(async () => void (cluster = await startKafkaCluster()));
  afterAll(() => cluster?.close());

  const configFor = (topic, kafka = {}) => ({
    defaults: DEFAULTS,
    kafka: { brokers: cluster.brokers, topic, group: topic, partitions: 3, ...SHORT_SESSION, ...kafka },
    redis: { url: shared.redisUrl },
  });
  const untilPosted = (service, records) => eventually(async () => (await service.post(records)).status === 202);

  it('keep every link going while the first is frozen, but for a partition that it alone holds', async () => {
    const [frozen, healthy] = cluster.nodes;
    const [replicated, single] = [uniqueName('slots'), uniqueName('single')];
    const replicaAssignment = cluster.nodes.map(({ id }, partition) => ({ partition, replicas: [id] }));
    await withAdmin(healthy.brokers, (admin) =>
      admin.createTopics({ topics: [{ topic: single, replicaAssignment }], waitForLeaders: false }),
    );
    const service = await startService(configFor(replicated));
    const partitions = await partitionsOf(healthy.brokers, replicated);
    expect(partitions.map(({ replicas }) => replicas.length)).toEqual([3, 3, 3]);
    expect(partitions.map(({ leader }) => leader)).toContain(frozen.id);
    await untilPosted(service, traffic(0, 640));
    await untilCounted(service, 640);

    await frozen.freeze();
    onTestFinished(frozen.thaw);
    await untilPosted(service, traffic(640));
    await expectUndisturbed(service);
    await service.untilReady();

    // These start with the first address silent, and a partition of the cluster offline.
    const env = { TAILCAST_KAFKA_BROKERS: cluster.brokers, TAILCAST_KAFKA_TOPIC: replicated };
    const input = COUNTS.eth0.slice(0, 100).join('\n');
    const [published, partial, { findings }] = await Promise.all([
      tailcast(['publish', '-', '--link', 'late', '--slot', '10ms'], { env, input }),
      startService(configFor(single)),
      checked(configFor(single)),
    ]);
    expect(published).toMatchObject({ status: 0, stderr: '' });
    await service.reportAt('late', 100);
    expect(findings.map(({ message }) => message)).toEqual(
      expect.arrayContaining([
        `partition 0 of ${single} has no leader; restore its broker`,
        expect.stringContaining('has replication factor 1'),
      ]),
    );
    expect(await partial.post(traffic())).toEqual({
      status: 503,
      body: { error: expect.stringContaining('partition 0 has no leader') },
    });
    await expectUndisturbed(partial, LINKS.slice(1));
    await untilLogged(partial, { msg: 'partitions have no leader; their links wait', partitions: [0] });

    await frozen.thaw();
    await untilPosted(partial, traffic());
    await expectUndisturbed(partial);
  });

  it('give a new topic the configured number of replicas', async () => {
    const topic = uniqueName('slots');
    await startService(configFor(topic, { replicationFactor: 2 }));
    const partitions = await eventually(() => partitionsOf(cluster.nodes[1].brokers, topic));
    expect(partitions.map(({ replicas }) => replicas.length)).toEqual([2, 2, 2]);
  });
});
