import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse, parseAllDocuments } from 'yaml';

export const pathOf = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const read = (path) => readFileSync(pathOf(path), 'utf8');

export const COMPOSE = parse(read('docker-compose.yml')).services;

const byKind = (...names) =>
  Object.fromEntries(
    names
      .flatMap((name) => parseAllDocuments(read(`deploy/kubernetes/${name}.yaml`)))
      .map((document) => [document.get('kind'), document.toJS()]),
  );
export const MANIFESTS = byKind('tailcast', 'pod-monitor');
export const BRIDGE_MANIFESTS = byKind('bridge');

/** Each of the Dockerfile's stages, as a list of `[instruction, text]`. */
export const STAGES = read('deploy/Dockerfile')
  .replaceAll('\\\n', '')
  .split(/^(?=FROM )/m)
  .slice(1)
  .map((stage) => Array.from(stage.matchAll(/^([A-Z]+) (.*)$/gm), (match) => match.slice(1)));

const last = Object.fromEntries(STAGES.at(-1));
export const IMAGE = {
  user: last.USER,
  port: Number(last.EXPOSE),
  env: Object.fromEntries(last.ENV.split(' ').map((pair) => pair.split('='))),
  entrypoint: JSON.parse(last.ENTRYPOINT),
  command: JSON.parse(last.CMD),
  healthCheck: JSON.parse(last.HEALTHCHECK.split(' CMD ')[1]),
};

/** Where a compose service finds the repository's file at `inside`, or undefined. */
export function mountedFrom({ volumes }, inside) {
  const [source, target] =
    volumes.map((volume) => volume.split(':')).find(([, target]) => `${inside}/`.startsWith(`${target}/`)) ?? [];
  return source && pathOf(source + inside.slice(target.length));
}
