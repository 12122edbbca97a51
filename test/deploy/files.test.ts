import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.js';
import { run } from '../harness/programs.js';
import { lacks, program } from '../harness/services.js';
import { BRIDGE_MANIFESTS, COMPOSE, IMAGE, MANIFESTS, mountedFrom, pathOf, read, STAGES } from './files.js';

const PROMETHEUS = parse(read('deploy/prometheus/prometheus.yml'));

describe('the compose file', async () => {
  it.skipIf(await lacks('docker-compose'))('is valid, and sets no token of its own', async () => {
    const options = { cwd: pathOf('.'), env: { ...process.env, TAILCAST_TOKEN: undefined } };
    const { stdout } = await run(await program('docker-compose'), ['-f', 'docker-compose.yml', 'config'], options);
    expect(parse(stdout).services.tailcast.environment.TAILCAST_TOKEN).toBe('');
  });

  it.each(Object.keys(COMPOSE))('gives %s a pinned image, a health check, loopback ports and real files', (name) => {
    const { image, healthcheck, ports = [], volumes } = COMPOSE[name];
    for (const tag of image ? [image] : STAGES.map(([[, from]]) => from)) expect(tag).toMatch(/:v?\d+\.\d+\.\d+/);
    expect(image ? healthcheck.test : IMAGE.healthCheck).not.toHaveLength(0);
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:\d+:\d+$/);
    const sources = volumes.map((volume) => volume.split(':')[0]).filter((source) => source.startsWith('.'));
    expect(sources.filter((source) => !existsSync(pathOf(source)))).toEqual([]);
  });

  it('wires each service to the next', () => {
    const { kafka, tailcast, grafana } = COMPOSE;
    const advertised = kafka.environment.KAFKA_ADVERTISED_LISTENERS.split(',').map((each) => each.split('://')[1]);
    expect(advertised).toEqual([tailcast.environment.TAILCAST_KAFKA_BROKERS, kafka.ports[0].replace(/:\d+$/, '')]);
    expect(loadConfig(undefined, IMAGE.env).http).toMatchObject({ host: '0.0.0.0', port: IMAGE.port });
    expect(PROMETHEUS.scrape_configs[0].static_configs).toEqual([{ targets: [`tailcast:${IMAGE.port}`] }]);

    const [source] = parse(read('grafana/provisioning/datasources/prometheus.yaml')).datasources;
    expect(source.url).toBe(`http://prometheus:${COMPOSE.prometheus.ports[0].split(':')[2]}`);
    expect(source.jsonData.timeInterval).toBe(PROMETHEUS.global.scrape_interval);
    const [provider] = parse(read('grafana/provisioning/dashboards/tailcast.yaml')).providers;
    expect(readdirSync(mountedFrom(grafana, provider.options.path))).toEqual([
      'fleet.json',
      'link.json',
      'service.json',
    ]);
    expect(existsSync(mountedFrom(grafana, grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH))).toBe(true);
  });
});

it("the manifests select the pods, scrape each at the image's port, and can tell that its user is not root", () => {
  const { Deployment, Service, PodDisruptionBudget, PodMonitor } = MANIFESTS;
  const { metadata, spec } = Deployment.spec.template;
  for (const each of [Deployment, PodDisruptionBudget]) {
    expect(each.spec.selector.matchLabels).toEqual(metadata.labels);
  }
  expect(Service.spec.selector).toEqual(metadata.labels);
  const [{ name, containerPort }] = spec.containers[0].ports;
  expect([Service.spec.ports[0].targetPort, PodMonitor.spec.podMetricsEndpoints[0].port]).toEqual([name, name]);
  expect([containerPort, Number(metadata.annotations['prometheus.io/port'])]).toEqual([IMAGE.port, IMAGE.port]);
  expect(metadata.labels[PodMonitor.spec.jobLabel]).toBe(PROMETHEUS.scrape_configs[0].job_name);
  expect(IMAGE.user).toMatch(/^[1-9]\d*:/);
});

it('the bridge has a configuration, probes and a scrape on its own port, in compose and in Kubernetes', () => {
  const { ConfigMap, Deployment } = BRIDGE_MANIFESTS;
  const { metadata, spec } = Deployment.spec.template;
  const [{ args, ports, readinessProbe }] = spec.containers;
  const { job_name, dns_sd_configs } = PROMETHEUS.scrape_configs[1];
  const { jobLabel, selector } = MANIFESTS.PodMonitor.spec;
  expect(args).toEqual(COMPOSE.bridge.command);
  expect([Number(args.at(-1)), ports[0].containerPort, dns_sd_configs[0].port]).toEqual(Array(3).fill(IMAGE.port));
  expect(readinessProbe.httpGet).toEqual({ path: '/readyz', port: ports[0].name });
  expect(Deployment.spec.selector.matchLabels).toEqual({ [jobLabel]: job_name });
  expect(metadata.labels).toEqual({ [jobLabel]: job_name });
  expect(selector.matchExpressions).toEqual([{ key: jobLabel, operator: 'In', values: ['tailcast', job_name] }]);
  expect(spec.volumes[0].configMap.name).toBe(ConfigMap.metadata.name);
  const file = mountedFrom(COMPOSE[dns_sd_configs[0].names[0]], args[2]);
  expect(loadConfig(file, {}).bridge.sources).toHaveLength(1);
  expect(parse(ConfigMap.data['tailcast.yaml'])).toEqual(parse(read('deploy/bridge.yaml')));
});

describe('Prometheus', async () => {
  it.skipIf(await lacks('promtool')).each([
    ['check', 'config', 'prometheus.yml'],
    ['test', 'rules', 'alerts.test.yml'],
  ])('promtool %s %s passes', async (verb, noun, file) => {
    const { stdout } = await run(await program('promtool'), [verb, noun, pathOf(`deploy/prometheus/${file}`)]);
    expect(stdout).toContain('SUCCESS');
  });

  const rules = parse(read('deploy/prometheus/alerts.yml')).groups.flatMap((group) => group.rules);
  const cases = parse(read('deploy/prometheus/alerts.test.yml')).tests.flatMap((each) => each.alert_rule_test);

  it.each(rules)('$alert has a severity, a runbook entry, and tests of firing and of quiet', (rule) => {
    const { alert, labels, annotations } = rule;
    expect(['warning', 'critical']).toContain(labels.severity);
    expect(annotations.runbook).toBe(`docs/alerts.md#${alert.toLowerCase()}`);
    expect(read('docs/alerts.md')).toContain(`\n## ${alert}\n\n**${labels.severity}**`);
    const fired = cases.filter(({ alertname }) => alertname === alert).map((each) => each.exp_alerts.length > 0);
    expect(new Set(fired)).toEqual(new Set([true, false]));
  });
});
