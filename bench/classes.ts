// `--interface` on a real htb of three classes, told nothing of it: loss and delay against the far end's, and then calls. Needs root.
import { parseArgs } from 'node:util';
import { admitCalls, compareClasses } from '../test/harness/kernel/classes.js';

const { values: flags } = parseArgs({
  options: { seconds: { type: 'string', default: '60' }, seed: { type: 'string', default: '1' } },
});
const [seconds, seed] = [Number(flags.seconds), Number(flags.seed)];

const rows = await compareClasses({ seconds, seed });
console.table(rows);
const calls = await admitCalls({ seconds: seconds / 2, seed });
console.table([calls]);
if (!rows.every(({ met }) => met) || !calls.met) process.exitCode = 1;
