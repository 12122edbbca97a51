// Keeps a run in a folder, so that it can be read again without root or the collectors.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { program, run } from '../../test/harness/programs.js';

const kcat = async (brokers, ...args) => run(await program('kcat'), ['-b', brokers, ...args], { maxBuffer: 2 ** 29 });

/** Every message of a topic, one a line. */
export async function readTopic(brokers, topic) {
  return (await kcat(brokers, '-C', '-t', topic, '-e', '-q')).stdout;
}

export async function keepRecording(folder, brokers, topics, packets) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/packets.json`, JSON.stringify(packets));
  for (const topic of topics) {
    const messages = await readTopic(brokers, topic);
    if (messages) writeFileSync(`${folder}/${topic}.txt`, messages);
  }
}

/** Fills the topics, and gives the captured packets. */
export async function loadRecording(folder, brokers, topics) {
  for (const topic of topics.filter((each) => existsSync(`${folder}/${each}.txt`))) {
    await kcat(brokers, '-P', '-t', topic, '-l', `${folder}/${topic}.txt`);
  }
  return JSON.parse(readFileSync(`${folder}/packets.json`, 'utf8'));
}
