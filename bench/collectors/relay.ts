// Runs `tailcast bridge` on the collectors' topics, and gives each case's slot records.
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { throwawayFolder } from '../../test/harness/local-site.js';
import { createTopic, eventually } from '../../test/harness/services.js';
import { spawnTailcast } from '../../test/support/cli.js';
import { readTopic } from './recording.js';

/** The longest lateness among the cases, and time to spare. */
const SETTLE_MS = 340_000;

/** Gives a function that stops the bridge and gives what it sent. */
async function startBridge(brokers, redisUrl, cases, name) {
  const sources = cases.map(({ source, id }) => ({
    ...source,
    link: `${id}/${source.link ?? '{device}/{interface}'}`,
  }));
  const file = `${throwawayFolder('collectors').folder}/tailcast.yaml`;
  const kafka = { brokers: [brokers], topic: name, group: name };
  writeFileSync(file, JSON.stringify({ kafka, redis: { url: redisUrl }, bridge: { sources } }));
  await createTopic(brokers, name, 1);
  const { child, output, exited } = spawnTailcast(['bridge', '--config', file]);
  process.on('exit', () => child.kill('SIGKILL'));
  const running = () => child.exitCode === null;
  await eventually(() => !running() || output.stdout.split('"msg":"reading"').length > sources.length);
  return async () => {
    if (!running()) throw new Error(`the bridge exited: ${output.stderr}`);
    child.kill();
    await exited;
    return (await readTopic(brokers, name)).split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  };
}

/**
 * A bridge reads a topic in one way only, so a topic's second case goes to a second bridge. Gives a function that waits
 * for the last slots, and gives the cases with their `records`.
 */
export async function startBridges(brokers, redisUrl, given) {
  const cases = given.map((each, id) => ({ ...each, id }));
  const bridges = [];
  for (const each of cases) {
    const turn = cases.filter(({ source, id }) => source.topic === each.source.topic && id < each.id).length;
    (bridges[turn] ??= []).push(each);
  }
  const stops = await Promise.all(bridges.map((own, at) => startBridge(brokers, redisUrl, own, `slots-${at}`)));
  return async () => {
    await sleep(SETTLE_MS);
    const sent = (await Promise.all(stops.map((stop) => stop()))).flat();
    return cases.map((each) => ({ ...each, records: sent.filter(({ link }) => link.startsWith(`${each.id}/`)) }));
  };
}
