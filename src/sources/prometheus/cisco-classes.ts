/**
 * CISCO-CLASS-BASED-QOS-MIB keeps a policy as a tree of objects. A class map counts what was sent, and an object under
 * it the queue's drops and depth, so the tree is needed to join the two.
 */
import type { Labels, Series } from './client.js';
import { POLICY } from './queue-metrics.js';

export const CISCO_TREE = ['cbQosParentObjectsIndex', 'cbQosConfigIndex', 'cbQosCMName', 'cbQosPolicyDirection'];
const OBJECT = 'cbQosObjectsIndex';
const INPUT = 1;

/** One target's, by policy and then by object: the name of the class that the object counts for. */
export type CiscoClasses = Map<string, Map<string, string>>;

/** The queues at the ends of one policy's tree. A class that shapes a whole policy under it counts that again. */
function leafClasses(
  queues: string[],
  parentOf: Map<string, string>,
  nameOf: (object: string) => string,
): Map<string, string> {
  const above = new Set<string>();
  for (const queue of queues) {
    for (let at = parentOf.get(parentOf.get(queue) ?? ''); at !== undefined && !above.has(at); at = parentOf.get(at))
      above.add(at);
  }
  const leaves = queues.map((queue) => [queue, parentOf.get(queue) ?? queue]).filter(([, map]) => !above.has(map));
  const maps = [...new Set(leaves.map(([, map]) => map))];
  const unique = (map: string): string =>
    maps.some((other) => other !== map && nameOf(other) === nameOf(map)) ? `${nameOf(map)}@${map}` : nameOf(map);
  return new Map(leaves.flatMap((objects) => objects.map((object) => [object, unique(objects[1])])));
}

/** From one target's series of {@link CISCO_TREE}, and the labels of its queues' series. */
export function ciscoClasses(tree: Series[], listed: Labels[]): CiscoClasses {
  const of = (metric: string): Series[] => tree.filter(({ labels }) => labels.__name__ === metric);
  const names = new Map(of('cbQosCMName').map(({ labels }) => [labels.cbQosConfigIndex, labels.cbQosCMName]));
  const policies = new Map<
    string,
    { parents: Map<string, string>; configs: Map<string, string>; queues: Set<string> }
  >();
  for (const [metric, key] of [
    ['cbQosParentObjectsIndex', 'parents'],
    ['cbQosConfigIndex', 'configs'],
  ] as const) {
    for (const { labels, values } of of(metric)) {
      const policy = policies.get(labels[POLICY.label] ?? '') ?? {
        parents: new Map<string, string>(),
        configs: new Map<string, string>(),
        queues: new Set<string>(),
      };
      policies.set(labels[POLICY.label] ?? '', policy);
      policy[key].set(labels[OBJECT] ?? '', String(values.at(-1)));
    }
  }
  for (const labels of listed) {
    if (labels.__name__?.startsWith('cbQosQueueing'))
      policies.get(labels[POLICY.label] ?? '')?.queues.add(labels[OBJECT] ?? '');
  }
  const classes: CiscoClasses = new Map();
  for (const [index, { parents, configs, queues }] of policies) {
    if (parents.size > 0)
      classes.set(
        index,
        leafClasses([...queues], parents, (map) => names.get(configs.get(map)) ?? map),
      );
  }
  for (const { labels, values } of of('cbQosPolicyDirection'))
    if (values.at(-1) === INPUT) classes.set(labels[POLICY.label] ?? '', new Map());
  return classes;
}

/** A series with its class's name in place of its object; none if it is of no outbound queue. Others pass as they are. */
export function withCiscoClass(series: Series, classes: CiscoClasses | undefined): Series[] {
  const { [OBJECT]: object, ...labels } = series.labels;
  if (object === undefined) return [series];
  const policy = classes?.get(labels[POLICY.label] ?? '');
  // With no tree, a class map cannot be told from one that polices or marks.
  if (!policy) return labels.__name__?.startsWith('cbQosCM') ? [] : [series];
  const name = policy.get(object);
  const shared = Object.entries(labels).filter(([label]) => label === POLICY.label || !label.startsWith('cbQos'));
  return name === undefined ? [] : [{ ...series, labels: { ...Object.fromEntries(shared), cbQosCMName: name } }];
}
