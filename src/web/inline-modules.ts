import { readFileSync } from 'node:fs';

/** The forms that tsc writes for this project's browser code. */
const NAMED_IMPORT = /^import (\{.*\}) from '(\..*)';$/gm;
const EXPORT = /^export (?=(?:const|class|(?:async )?function) (\w+))/gm;
const UPLOT_IMPORT = "import uPlot from 'uplot';";

/**
 * A compiled module and all that it imports as one script, which a Content-Security-Policy can then name by its hash.
 * Modules may have only named, relative imports with no cycles, and uPlot, which the script takes to be a global.
 */
export function inlineModules(entry: URL): string {
  const scopes: string[] = [];
  const names = new Map<string, string>();
  const include = (url: URL): string => {
    const known = names.get(url.href);
    if (known) return known;
    const name = `module${names.size}`;
    names.set(url.href, name);
    const source = readFileSync(url, 'utf8');
    const exported = Array.from(source.matchAll(EXPORT), (match) => match[1]);
    const body = source
      .replace(UPLOT_IMPORT, '')
      .replace(EXPORT, '')
      .replace(NAMED_IMPORT, (_, list: string, path: string) => `const ${list} = ${include(new URL(path, url))};`);
    scopes.push(`const ${name} = (() => {\n${body}\nreturn { ${exported.join(', ')} };\n})();`);
    return name;
  };
  include(entry);
  return scopes.join('\n');
}
