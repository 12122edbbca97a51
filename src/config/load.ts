import { isNode, LineCounter, parseDocument, type Document } from 'yaml';
import { decodeText } from '../ingest/text.js';
import { completeSettings } from '../pipeline/settings.js';
import { at, InputError, messageOf } from '../units/input-error.js';
import { overrides, readNamedFile, readSecrets } from './environment.js';
import { explainIssue } from './explain.js';
import { configSchema, type Config } from './schema.js';

type Tree = Record<string, unknown>;

function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function withValue(tree: unknown, [key, ...rest]: string[], value: string): unknown {
  const parent = tree ?? {};
  if (!isTree(parent)) return parent;
  return { ...parent, [key]: rest.length > 0 ? withValue(parent[key], rest, value) : value };
}

/** A key with nothing after it, as when a section's lines are commented out, counts as absent. */
function contentOf(document: Document, file: string): unknown {
  try {
    return document.toJS({ reviver: (_, value) => value ?? undefined }) ?? {};
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}

/** The config file, if there is one, with the environment laid over it. */
export function loadConfig(file: string | undefined, env: NodeJS.ProcessEnv = process.env): Config {
  const name = file ?? 'the configuration';
  const lineCounter = new LineCounter();
  const text = file === undefined ? '' : at(file, () => decodeText(readNamedFile('cannot read it', file)));
  // Pretty errors quote the line, which may hold a password.
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const lineAt = (offset: number): string => `${name}, line ${lineCounter.linePos(offset).line}`;
  const syntax = document.errors.at(0);
  if (syntax) throw new InputError(`${lineAt(syntax.pos[0])}: ${syntax.message}`);

  const variables = overrides(env);
  const placeOf = (path: PropertyKey[]): string => {
    const variable = variables.find((each) => each.path.every((key, depth) => key === path[depth]));
    const node = document.getIn(path, true) ?? document.getIn(path.slice(0, -1), true);
    return variable?.name ?? (isNode(node) && node.range ? lineAt(node.range[0]) : name);
  };
  const content = variables.reduce((tree, { path, value }) => withValue(tree, path, value), contentOf(document, name));
  const { data, error } = configSchema.safeParse(content);
  if (error) {
    const faults = error.issues.map((issue) => explainIssue(configSchema, issue));
    throw new InputError(faults.map(({ path, message }) => `${placeOf(path)}: ${message}`).join('\n'));
  }

  at(placeOf(['defaults']), () => completeSettings(data.defaults));
  data.links.forEach((rule, index) =>
    at(placeOf(['links', index]), () => completeSettings({ ...data.defaults, ...rule })),
  );
  return { ...data, secrets: readSecrets(env) };
}
