// Written from the source of Testcontainers 11, and not yet run against a Docker engine.
// The container idles and servers are run inside it, so that they can be killed and restarted on the same ports
// and data, and so that the nodes of a Redis Cluster find each other on 127.0.0.1, as their clients do.
import { KAFKA_VERSION } from './programs.js';
import type { Ports, Service, Site } from './site.js';

const IMAGES = {
  kafka: { image: `apache/kafka:${KAFKA_VERSION}`, installed: '/opt/kafka/libs' },
  redis: { image: 'redis:8.10.1', installed: 'redis-server' },
  prometheus: { image: 'prom/prometheus:v3.13.2', installed: '/bin/prometheus' },
};
const FOLDER = '/tailcast';

/** Whether an engine answers that publishes ports on this machine. A "no" is left for the test workers to inherit. */
export async function dockerAnswers() {
  if (process.env.TAILCAST_TEST_DOCKER === 'off') return false;
  const { getContainerRuntimeClient } = await import('testcontainers');
  const client = await getContainerRuntimeClient().catch(() => undefined);
  const answers = ['localhost', '127.0.0.1'].includes(client?.info.containerRuntime.host ?? '');
  if (!answers) process.env.TAILCAST_TEST_DOCKER = 'off';
  return answers;
}

async function startIdleContainer(image: string, { listens, calls = [] }: Ports) {
  const { GenericContainer, TestContainers, Wait } = await import('testcontainers');
  /** Testcontainers publishes on every interface, and has no setting for it. */
  class LoopbackContainer extends GenericContainer {
    protected override async beforeContainerCreated() {
      this.hostConfig.PortBindings = Object.fromEntries(
        listens.map((port) => [`${port}/tcp`, [{ HostIp: '127.0.0.1', HostPort: String(port) }]]),
      );
    }
  }
  if (calls.length > 0) await TestContainers.exposeHostPorts(...calls);
  return new LoopbackContainer(image)
    .withExposedPorts(...listens)
    .withUser('root')
    .withWorkingDir(FOLDER)
    .withEntrypoint(['tail'])
    .withCommand(['-f', '/dev/null'])
    .withWaitStrategy(Wait.forSuccessfulCommand('true'))
    .start();
}

/** Testcontainers' reaper removes the container if this process ends without closing it. */
export async function openContainerSite(service: Service, ports: Ports): Promise<Site> {
  const container = await startIdleContainer(IMAGES[service].image, ports);
  const shell = (script: string, ...args: string[]) => container.exec(['/bin/sh', '-c', script, ...args]);
  let runs = 0;
  return {
    installed: IMAGES[service].installed,
    folder: FOLDER,
    bind: '0.0.0.0',
    testHost: 'host.testcontainers.internal',
    write: (name, content) => container.copyContentToContainer([{ content, target: `${FOLDER}/${name}` }]),
    remove: async (name) => void (await shell('rm -rf "$0"', `${FOLDER}/${name}`)),
    run(command) {
      const pidFile = `${FOLDER}/${runs++}.pid`;
      return {
        exited: shell('echo $$ > "$0"; exec "$@"', pidFile, ...command).then(
          ({ exitCode, output }) => ({ status: exitCode, output }),
          (error) => ({ status: null, output: String(error) }),
        ),
        signal: async (name) => void (await shell('kill -s "$1" "$(cat "$0")"', pidFile, name.replace('SIG', ''))),
      };
    },
    close: async () => void (await container.stop()),
  };
}
