// The faults of the soak, by what they strike. Each function deals one and mends it.
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, partitionsOf } from '../test/harness/services.js';

/** Kafka's own session timeout for a broker, as the harness sets it. */
const BROKER_SESSION_MS = 3000;

export function brokerFaults({ nodes }, topic, { pick, upTo }) {
  const untilInSync = () =>
    eventually(async () => {
      const partitions = await partitionsOf(pick(nodes).brokers, topic);
      return partitions.every(({ isr }) => isr.length === nodes.length) && partitions;
    });
  /** The fault lasts until another broker says that the leader has been replaced. */
  const loseLeader = (fail, mend) => async () => {
    const { leader } = pick(await untilInSync());
    const [node, witness] = [nodes.find(({ id }) => id === leader), nodes.find(({ id }) => id !== leader)];
    await fail(node);
    await sleep(BROKER_SESSION_MS);
    await eventually(async () => (await partitionsOf(witness.brokers, topic)).every((each) => each.leader !== leader), {
      interval: 500,
    });
    await mend(node);
  };
  const [freeze, thaw, start] = [(node) => node.freeze(), (node) => node.thaw(), (node) => node.start()];
  return {
    'leader frozen until replaced': loseLeader(freeze, thaw),
    'leader killed': loseLeader((node) => node.stop('SIGKILL'), start),
    'broker frozen briefly': async () => {
      await untilInSync();
      const node = pick(nodes);
      await freeze(node);
      await upTo(2 * BROKER_SESSION_MS);
      await thaw(node);
    },
  };
}

export function redisFaults({ name, sentinel, primary, replica }, { upTo }) {
  const roles = async () => {
    const [, port] = await sentinel.ask(`SENTINEL GET-MASTER-ADDR-BY-NAME ${name}`);
    return Number(port) === primary.port ? [primary, replica] : [replica, primary];
  };
  /** The sentinel would make the old primary a replica too, but only after several seconds. */
  const untilPaired = () =>
    eventually(async () => {
      const [first, second] = await roles();
      if ((await first.ask('ROLE'))[0] !== 'master') return false;
      if ((await second.ask('ROLE'))[0] === 'master') await second.ask(`REPLICAOF 127.0.0.1 ${first.port}`);
      return /master_link_status:up/.test(await second.ask('INFO replication')) && [first, second];
    });
  const failOver = (fail, mend) => async () => {
    const [first] = await untilPaired();
    await fail(first);
    await eventually(async () => (await roles())[0] !== first);
    await mend(first);
  };
  return {
    failovers: {
      'Redis primary killed, with failover': failOver(
        (node) => node.stop('SIGKILL'),
        (node) => node.start(),
      ),
      'Redis primary frozen, with failover': failOver(
        (node) => node.freeze(),
        (node) => node.thaw(),
      ),
    },
    hiccups: {
      'Redis connections cut': async () => {
        await upTo(2000);
        await (await untilPaired())[0].ask('CLIENT KILL TYPE normal');
      },
      'Redis full': async () => {
        const [first] = await untilPaired();
        await first.ask('CONFIG SET maxmemory 1');
        await upTo(2500);
        await first.ask('CONFIG SET maxmemory 0');
      },
    },
    emptying: { 'Redis emptied': async () => (await untilPaired())[0].ask('FLUSHALL') },
  };
}
