// Finds the real programs: on PATH, or else unpacked into .cache/ without root.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const KAFKA_VERSION = '4.3.1';
const CACHE = fileURLToPath(new URL('../../.cache/', import.meta.url));
/** The programs that run from an unpacked Debian package, and the packages that hold each. */
const UNPACKABLE = {
  'redis-server': ['redis-server', 'redis-tools'],
  prometheus: ['prometheus'],
  promtool: ['prometheus'],
  kcat: ['kcat'],
};
const OTHER_NAMES = { chromium: ['chromium-browser', 'google-chrome'] };

export const run = promisify(execFile);

function onPath(...names: string[]) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => fs.existsSync(path));
}

/** The full path of a program. Throws an error that says what to install. */
export async function program(name: string) {
  const found = onPath(name, ...(OTHER_NAMES[name] ?? []));
  if (found) return found;
  const packages = UNPACKABLE[name];
  const advice = `${name} is not on PATH: install it (on Debian, apt-get install ${packages?.[0] ?? name})`;
  if (!packages || !onPath('apt-get')) throw new Error(advice);
  try {
    return join(await cached(packages[0], (folder) => unpackDebian(packages, folder)), name);
  } catch (error) {
    throw new Error(`${advice}. Unpacking it failed: ${error.message}`, { cause: error });
  }
}

/** The folder with the broker's jars: that of a Kafka 4 on PATH, or else one filled by Maven. */
export async function kafkaJars() {
  const java = await run('java', ['--version']).catch(() => undefined);
  if (!(Number(java?.stdout.match(/\d+/)?.[0]) >= 17)) {
    throw new Error('Kafka needs Java 17 or later on PATH (on Debian, apt-get install default-jre-headless maven)');
  }
  const script = onPath('kafka-server-start.sh');
  const libs = script && join(dirname(fs.realpathSync(script)), '../libs');
  if (libs && fs.existsSync(libs) && fs.readdirSync(libs).some((jar) => jar.startsWith('kafka_2.13-4.'))) return libs;
  return cached(`kafka-${KAFKA_VERSION}`, fetchKafka);
}

/** Fills a folder of the cache once. The rename keeps half-done work, and a rival process, from being seen. */
async function cached(name: string, fill: (folder: string) => Promise<void>) {
  const folder = join(CACHE, name);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(CACHE, { recursive: true });
  const draft = fs.mkdtempSync(`${folder}-draft-`);
  try {
    await fill(draft);
    fs.renameSync(draft, folder);
  } catch (error) {
    if (!fs.existsSync(folder)) throw error;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

async function fetchKafka(folder: string) {
  if (!onPath('mvn')) throw new Error('Kafka needs Maven to fetch its jars (on Debian, apt-get install maven)');
  console.error(`Fetching Kafka ${KAFKA_VERSION} into ${CACHE}`);
  const pom = fileURLToPath(new URL('kafka-pom.xml', import.meta.url));
  const settings = [`-Dkafka.version=${KAFKA_VERSION}`, '-DincludeScope=runtime', `-DoutputDirectory=${folder}`];
  await run('mvn', ['-B', '-q', '-f', pom, 'dependency:copy-dependencies', ...settings]).catch((error) => {
    throw new Error(`Maven could not fetch Kafka: ${error.stdout}${error.stderr}`);
  });
}

/** Unpacks the packages, with what they need and the machine lacks, and writes a launcher for each program. */
async function unpackDebian(packages: string[], folder: string) {
  console.error(`Unpacking Debian's ${packages[0]} into ${CACHE}`);
  // Package lists of our own: the system's may be missing or old, and only root can renew them.
  const work = join(folder, 'apt');
  fs.mkdirSync(join(work, 'lists/partial'), { recursive: true });
  const options = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}`];
  const apt = (...args: string[]) => run('apt-get', [...options, ...args], { cwd: work });
  await apt('update');
  const plan = await apt('install', '--simulate', '--no-install-recommends', ...packages);
  const lacking = [...plan.stdout.matchAll(/^Inst (\S+)/gm)].map((match) => match[1]);
  await apt('download', ...new Set([...packages, ...lacking]));
  const archives = fs.readdirSync(work).filter((file) => file.endsWith('.deb'));
  for (const archive of archives) await run('dpkg', ['-x', join(work, archive), join(folder, 'root')]);
  fs.rmSync(work, { recursive: true });

  for (const name of Object.keys(UNPACKABLE).filter((name) => UNPACKABLE[name][0] === packages[0])) {
    const launcher = `#!/bin/sh
root="\${0%/*}/root"
for libs in "$root"/usr/lib/*-linux-*; do export LD_LIBRARY_PATH="$libs"; done
exec "$root/usr/bin/${name}" "$@"
`;
    fs.writeFileSync(join(folder, name), launcher, { mode: 0o755 });
    await run(join(folder, name), [name === 'kcat' ? '-V' : '--version']);
  }
}
