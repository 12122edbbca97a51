import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { run } from '../harness/programs.js';
import { eventually, freePort, lacks, shared, uniqueName } from '../harness/services.js';
import { spawnTailcast } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { COMPOSE, IMAGE, MANIFESTS, mountedFrom } from './files.js';

const skip = await lacks('kafka', 'redis');

/** Runs a container's arguments and environment, with addresses on loopback and a topic of its own in place of theirs. */
async function startAs(args, environment, fileAt) {
  const given = { ...IMAGE.env, ...environment };
  const file = fileAt(args[args.indexOf('--config') + 1]);
  expect(loadConfig(file, given)).toMatchObject({
    kafka: { brokers: [expect.stringMatching(/^kafka:/)] },
    redis: { url: 'redis://redis:6379', nodes: [] },
  });
  const name = uniqueName('deploy');
  const env = {
    ...given,
    TAILCAST_HTTP_HOST: '127.0.0.1',
    TAILCAST_HTTP_PORT: String(await freePort()),
    TAILCAST_KAFKA_BROKERS: shared.brokers,
    TAILCAST_KAFKA_TOPIC: name,
    TAILCAST_KAFKA_GROUP: name,
    TAILCAST_REDIS_URL: shared.redisUrl,
  };
  const { child, exited, output } = spawnTailcast(args.with(args.indexOf('--config') + 1, file), env);
  onTestFinished(() => (child.kill('SIGKILL'), exited));
  const get = (path) => fetch(`http://127.0.0.1:${env.TAILCAST_HTTP_PORT}${path}`);
  await eventually(async () => child.exitCode !== null || (await get('/readyz')).status === 200);
  expect(child.exitCode, output.stderr).toBeNull();
  await eventually(() => expect(output.stdout).toContain('"transport":"kafka","state":"redis"'));
  return { get, env, stop: () => (child.kill('SIGTERM'), exited) };
}

test.skipIf(skip)('as compose starts it, the service forecasts demo traffic and passes its health check', async () => {
  const { command, environment } = COMPOSE.tailcast;
  const unset = { TAILCAST_TOKEN: environment.TAILCAST_TOKEN.replace(/^\$\{TAILCAST_TOKEN:-(.*)\}$/, '$1') };
  const { get, env } = await startAs(command, { ...environment, ...unset }, (path) =>
    mountedFrom(COMPOSE.tailcast, path),
  );
  const check = () =>
    run(IMAGE.healthCheck[0], IMAGE.healthCheck.slice(1), { env: { ...env, PATH: process.env.PATH } });
  await eventually(check);
  await eventually(
    async () =>
      expect(await (await get('/metrics')).text()).toMatch(/^tailcast_queue_overflow_probability{link="demo/m),
    { interval: 500 },
  );
});

test.skipIf(skip)('as Kubernetes starts it, the service passes its probes and stops cleanly', async () => {
  const { containers, volumes } = MANIFESTS.Deployment.spec.template.spec;
  const [{ args, env, volumeMounts, startupProbe, livenessProbe, readinessProbe }] = containers;
  const { metadata, data } = MANIFESTS.ConfigMap;
  expect(volumes).toEqual([{ name: volumeMounts[0].name, configMap: { name: metadata.name } }]);
  const { get, stop } = await startAs(args, Object.fromEntries(env.map(({ name, value }) => [name, value])), (path) =>
    scratchFile('tailcast.yaml', data[path.replace(`${volumeMounts[0].mountPath}/`, '')]),
  );
  for (const { httpGet } of [startupProbe, livenessProbe, readinessProbe]) {
    await eventually(async () => expect((await get(httpGet.path)).status).toBe(200));
  }
  expect((await stop()).status).toBe(0);
});
