// The tests start the command some 400 times, and Node takes a second to load its thousand modules one by one.
// So this global setup joins them, as built, for `spawnTailcast`.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** These find files of their own as they run. `src/kafka/internals.ts` does so in kafkajs. */
const UNBUNDLED = ['kafkajs', 'lz4-napi', 'piscina'];
const REQUIRE = "const require = (await import('node:module')).createRequire(import.meta.url);";

/** Workers and the page's scripts are still found beside the module that names them. */
const ownUrls: Plugin = {
  name: 'own-urls',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!path.startsWith(join(ROOT, 'dist'))) return undefined;
      return {
        contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
      };
    }),
};

export default async function setUp() {
  if (process.env.TAILCAST_TEST_BUNDLE) return undefined;
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const outdir = mkdtempSync(join(ROOT, '.cache', 'command-'));
  await build({
    entryPoints: [join(ROOT, 'dist/cli/main.js')],
    outdir,
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    external: UNBUNDLED,
    banner: { js: REQUIRE },
    plugins: [ownUrls],
  });
  process.env.TAILCAST_TEST_BUNDLE = join(outdir, 'main.js');
  return () => rmSync(outdir, { recursive: true });
}
