import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pathOf } from '../deploy/files.js';
import { freePort } from '../harness/free-port.js';
import { scratchFolder } from '../support/scratch.js';
import { copyOfCheckout, expectDemo, shell } from './outside.js';

const CONSUMER = `
import { modelFromSpec, type Model } from 'tailcast';

const model: Model = modelFromSpec({ kind: 'poisson', rate: 0.5 });
const mean: number = model.queue(1).mean;
console.log(mean);
// @ts-expect-error This would pass if the types were missing.
export const wrong: string = model.queue(1).mean;
`;

/** Each gives what to hand to `npm install`. */
const SOURCES = {
  'npm pack': async (copy) => {
    symlinkSync(pathOf('node_modules'), join(copy, 'node_modules'));
    await shell(copy, 'npm pack');
    return join(
      copy,
      readdirSync(copy).find((file) => file.endsWith('.tgz')),
    );
  },
  'a git URL': async (copy) => {
    const commit = 'git -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm copy';
    await shell(copy, `git init -q; git add -A; ${commit}`);
    return `git+file://${copy}`;
  },
};

test.each(Object.keys(SOURCES))('installed from %s, the command and the library work', async (source) => {
  const project = scratchFolder();
  writeFileSync(join(project, 'package.json'), '{"type": "module"}');
  await shell(project, `npm install '${await SOURCES[source](await copyOfCheckout())}'`);
  const tailcast = 'node_modules/.bin/tailcast';

  const port = await freePort();
  await expectDemo([join(project, tailcast), 'serve', '--demo', '--port', String(port)], { cwd: project }, port);

  await shell(project, `${tailcast} generate --model '{"kind": "poisson", "rate": 5}' --slots 4096 >counts.txt`);
  await shell(project, `${tailcast} analyze counts.txt --slot 10ms --capacity 7/slot --buffer 10 --html report.html`);
  expect(readFileSync(join(project, 'report.html'), 'utf8')).toMatch(/^(?=.*uPlot)(?=.*"overflowProbability":\d)/s);

  // With no skipLibCheck, so that the package's own declarations are checked too.
  writeFileSync(join(project, 'consumer.ts'), CONSUMER);
  await shell(project, `'${pathOf('node_modules/.bin/tsc')}' --strict --module nodenext --target es2023 consumer.ts`);
  // The slotted M/D/1 queue has mean load² / (2 (1 - load)).
  expect(Number(await shell(project, 'node consumer.js'))).toBeCloseTo(0.25, 4);
});
