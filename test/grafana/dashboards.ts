import { readFileSync } from 'node:fs';

/** The committed JSON, which is what Grafana loads. */
export const DASHBOARDS = Object.fromEntries(
  ['fleet', 'link', 'service'].map((name) => [
    name,
    JSON.parse(readFileSync(new URL(`../../grafana/dashboards/${name}.json`, import.meta.url), 'utf8')),
  ]),
);

/**
 * A query as Grafana sends it, in one pass. The `raw` format inserts a value as it is, and takes the place of the
 * Prometheus data source's own escaping. That escaping is refused here, because by default it does not escape a double
 * quote, and writes a single one as \\' (escaping.ts in Grafana's Prometheus data source).
 */
export function interpolate(query, link) {
  return query.replace(/\$\{[^}]*\}|\$\w+|\[\[.*?\]\]/g, (variable) => {
    if (variable === '${link:raw}' && link !== undefined) return link;
    if (variable === '$__rate_interval') return '2m';
    throw new Error(`${query} uses ${variable}, which would not carry every link name`);
  });
}

/** The options of a query variable, found as Grafana's Prometheus data source finds them. */
export async function variableOptions(prometheus, { query, regex }, link) {
  const [, selector, label] = /^label_values\((.+),\s*(\w+)\)$/.exec(query) ?? [];
  if (selector) {
    const parameters = new URLSearchParams({ 'match[]': interpolate(selector, link) });
    return (await (await fetch(`${prometheus.url}/api/v1/label/${label}/values?${parameters}`)).json()).data;
  }
  const series = await prometheus.query(interpolate(/^query_result\((.+)\)$/.exec(query)[1], link));
  return series.map(({ labels, value }) => {
    const pairs = Object.entries(labels).map(([name, text]) => `${name}="${text}"`);
    return new RegExp(regex.slice(1, -1)).exec(`{${pairs}} ${value} ${Date.now()}`)[1];
  });
}
