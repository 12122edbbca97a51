// A site is where a server runs: a container, or a folder on this machine. The command line is the same in both.
import { dockerAnswers, openContainerSite } from './container-site.js';
import { openLocalSite } from './local-site.js';
import { kafkaJars, program } from './programs.js';

const LOCATE = {
  kafka: kafkaJars,
  redis: () => program('redis-server'),
  prometheus: () => program('prometheus'),
};
export type Service = keyof typeof LOCATE;

export interface RunningMean {
  exited: Promise<{ status: number | null; output: string }>;
  signal(name: NodeJS.Signals): Promise<void>;
}

export interface Site {
  /** The service's program; for Kafka, its folder of jars. */
  installed: string;
  /** The working folder, to which `write` and `remove` are relative. */
  folder: string;
  /** The address to bind, so that clients find the server on 127.0.0.1. */
  bind: string;
  /** The name by which a server reaches the tests' 127.0.0.1. */
  testHost: string;
  write(name: string, content: string): Promise<void>;
  remove(name: string): Promise<void>;
  run(command: string[]): RunningMean;
  /** Ends every process of the site and removes its files. */
  close(): Promise<void>;
}

/** `listens` are the site's own ports, and `calls` the tests' ports that it connects to. */
export interface Ports {
  listens: number[];
  calls?: number[];
}

/** Gives what `setUp` makes of a new site, and closes the site if that fails. */
export async function onNewSite<T>(service: Service, ports: Ports, setUp: (site: Site) => Promise<T>) {
  const site = (await dockerAnswers())
    ? await openContainerSite(service, ports)
    : openLocalSite(service, await LOCATE[service]());
  try {
    return await setUp(site);
  } catch (error) {
    await site.close();
    throw error;
  }
}

/** Throws an error that says what to install, unless this service or program can be had. */
export async function ensureAvailable(need: string) {
  if (!(need in LOCATE)) await program(need);
  else if (!(await dockerAnswers())) await LOCATE[need]();
}
