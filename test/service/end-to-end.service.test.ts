import { execFileSync } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacks, program, shared, startPrometheus, uniqueName } from '../harness/services.js';
import { tailcast } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { analyzed, startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

const COUNTS = burstyCounts(3000);

function freshEnvironment() {
  return {
    TAILCAST_KAFKA_BROKERS: shared.brokers,
    TAILCAST_KAFKA_TOPIC: uniqueName('slots'),
    TAILCAST_KAFKA_GROUP: uniqueName('group'),
    TAILCAST_REDIS_URL: shared.redisUrl,
  };
}

describe.skipIf(await lacks('kafka', 'redis', 'prometheus', 'promtool', 'kcat'))('with Kafka and Redis', () => {
  it('a published file ends in Prometheus, with the report that analyze gives', async () => {
    const env = freshEnvironment();
    const service = await startService({ workers: 1 }, { env });
    const prometheus = await startPrometheus([new URL(service.url).host]);
    onTestFinished(prometheus.close);

    const file = scratchFile('counts.txt', COUNTS.join('\n'));
    expect(await tailcast(['publish', file, '--link', 'edge1/eth0', '--slot', '10ms'], { env })).toMatchObject({
      status: 0,
    });
    const expected = await analyzed('edge1/eth0', COUNTS);
    expect(await service.reportAt('edge1/eth0', 3000)).toEqual(expected);
    await eventually(async () => {
      const answer = await prometheus.query('tailcast_queue_overflow_probability{link="edge1/eth0"}');
      expect(answer).toMatchObject([{ value: expected.forecast.overflowProbability }]);
    });
    const input = (await service.request('/metrics')).body;
    expect(execFileSync(await program('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
  });

  it('records from kcat are read with every codec, and a bad one stops nothing', async () => {
    const env = freshEnvironment();
    const service = await startService({}, { env });
    const kcat = async (...args) => [await program('kcat'), ['-b', shared.brokers, ...args]];
    for (const codec of ['gzip', 'snappy', 'lz4', 'zstd']) {
      const lines = recordsOf(codec, COUNTS.slice(0, 600)).map((record) => `${codec}|${JSON.stringify(record)}`);
      const input = lines.toSpliced(3, 0, `${codec}|{broken`).join('\n');
      const produce = await kcat(
        '-P',
        '-t',
        env.TAILCAST_KAFKA_TOPIC,
        '-K',
        '|',
        '-z',
        codec,
        '-X',
        'linger.ms=200',
        '-X',
        'partitioner=murmur2_random',
      );
      execFileSync(...produce, { input });
      expect((await service.reportAt(codec, 600)).state).toBe('ready');
    }
    expect(await service.metric('tailcast_records_rejected_total', { reason: 'json' })).toBe(4);
    const logged = {
      msg: 'record rejected',
      reason: 'json',
      topic: env.TAILCAST_KAFKA_TOPIC,
      partition: expect.any(Number),
      offset: 3,
    };
    expect(service.logs()).toContainEqual(expect.objectContaining(logged));
    const letters = execFileSync(
      ...(await kcat('-C', '-e', '-q', '-t', `${env.TAILCAST_KAFKA_TOPIC}.rejected`, '-f', '%s %h\n')),
    );
    expect(letters.toString().match(/^\{broken reason=json,error=not JSON/gm)).toHaveLength(4);
  });

  it('a restart resumes from Redis, without reading or warming up again', async () => {
    const env = freshEnvironment();
    const records = recordsOf('a', COUNTS);
    const first = await startService({}, { env });
    await first.post(records.slice(0, 20));
    await first.reportAt('a', 2000);
    expect((await first.stop()).status).toBe(0);

    const second = await startService({}, { env });
    await eventually(async () =>
      expect(await second.metric('tailcast_link_info', { link: 'a', state: 'ready' })).toBe(1),
    );
    await second.post(records.slice(20));
    expect(await second.reportAt('a', 3000)).toEqual(await analyzed('a', COUNTS));
    expect(await second.metric('tailcast_records_total')).toBe(10);
  });
});
