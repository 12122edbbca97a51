// Compiles this folder's AssemblyScript into a TypeScript module, so that loading the kernels reads no file.
import { writeFileSync } from 'node:fs';
import { Buffer } from 'node:buffer';
import { fileURLToPath, URL } from 'node:url';
import asc from 'assemblyscript/asc';

const FLAGS = [
  '-O3',
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--noAssert',
  '--importMemory',
  '--disableWarning',
  '112',
];
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

let binary;
const { error, stderr } = await asc.main(['index.ts', '--baseDir', pathOf('.'), '--outFile', 'out.wasm', ...FLAGS], {
  writeFile: (_, contents) => void (binary = contents),
});
if (error) throw new Error(`${error.message}\n${stderr.toString()}`);
writeFileSync(
  pathOf('../numeric/kernel-code.ts'),
  `// Made by \`npm run build\` from src/assembly.\nexport const KERNEL_CODE: string = '${Buffer.from(binary).toString('base64')}';\n`,
);
