/**
 * A real kernel queue, between namespaces. See docs/testing.md.
 *
 *   sender [src0] ---- [in0] router [out0, shaped] ---- [dst0] receiver
 *
 * The queue is a hop from the sender, as a port's is. On the sender's own interface, a socket's send buffer and TCP's
 * small queues would hold traffic back before the queue dropped any.
 */
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { eventually } from '../eventually.js';
import { throwawayFolder } from '../local-site.js';
import { startNamespace } from './namespace.js';

export const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const TRAFFIC = [process.execPath, '--import', 'tsx', fileURLToPath(new URL('traffic.ts', import.meta.url))];
const RECEIVER = '192.0.2.6';
const FETCH = `const [url, init] = process.argv.slice(1);
fetch(url, JSON.parse(init)).then((response) => response.text()).then(console.log)`;

/** Goes before a command that must keep time even on a busy machine. A higher `priority` goes first. */
export const realTime = (priority) => ['chrt', '--rr', String(priority)];

/** The tc commands for a queue of `limit` bytes that is served at `rate` bits a second. */
const SHAPERS = {
  tbf: (rate, limit) => [`qdisc add dev out0 root tbf rate ${rate}bit burst 3000 limit ${limit}`],
  htb: (rate, limit) => [
    'qdisc add dev out0 root handle 1: htb default 10',
    `class add dev out0 parent 1: classid 1:10 htb rate ${rate}bit burst 3000 cburst 3000 quantum 1514`,
    `qdisc add dev out0 parent 1:10 bfifo limit ${limit}`,
  ],
};

async function wire({ sender, router, receiver }, offload) {
  const script = (namespace, text) => namespace.run('sh', '-ec', text);
  await script(
    router,
    `ip link add in0 type veth peer name src0 netns ${sender.pid}
    ip link add out0 type veth peer name dst0 netns ${receiver.pid}
    ip address add 192.0.2.2/30 dev in0; ip link set in0 up
    ip address add 192.0.2.5/30 dev out0; ip link set out0 up
    echo 1 >/proc/sys/net/ipv4/ip_forward`,
  );
  const host = (device, address, gateway) => `ip address add ${address}/30 dev ${device}
    ip link set ${device} ${offload ? '' : 'gso_max_segs 1'} up; ip route add default via ${gateway}`;
  await script(sender, host('src0', '192.0.2.1', '192.0.2.2'));
  await script(receiver, host('dst0', RECEIVER, '192.0.2.5'));
}

/** `shaper` is a key of {@link SHAPERS}, or null for no queue. With `offload`, TCP sends packets of many segments. */
export async function startPort({ shaper = 'tbf', rate = 10e6, limit = 25_000, offload = false } = {}) {
  const namespaces = [];
  const { folder, discard } = throwawayFolder('port');
  const close = () => Promise.all(namespaces.map((namespace) => namespace.close())).then(discard);
  try {
    while (namespaces.length < 3) namespaces.push(await startNamespace());
    const [sender, router, receiver] = namespaces;
    const tc = (command) => router.run('tc', ...command.split(' '));
    await wire({ sender, router, receiver }, offload);
    for (const command of shaper ? SHAPERS[shaper](rate, limit) : []) await tc(command);
    const sink = receiver.start([...TRAFFIC, 'sink', JSON.stringify({ host: RECEIVER })]);
    await eventually(() => sink.output.stdout !== '');
    return {
      sender,
      router,
      receiver,
      folder,
      tc,
      close,
      /** The kernel's own totals for the queue: `{bytes, packets, drops, backlog}`. */
      counters: async () => JSON.parse(await tc('-s -j qdisc show dev out0 root'))[0],
      /** Sends `udp` or `tcp` traffic, as traffic.ts describes, and gives its log when it is done. */
      send: async (kind, options) =>
        JSON.parse(await sender.run(...TRAFFIC, kind, JSON.stringify({ host: RECEIVER, ...options }))),
      capture: (device) => capture(router, device, `${folder}/${device}.pcap`),
      serve: (config = {}, args = ['--interface', 'out0']) => serve(router, `${folder}/tailcast.yaml`, config, args),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** tcpdump on the way to the receiver: `in0` shows what is offered, `out0` what is sent. `stop()` gives the file. */
async function capture(router, device, file) {
  // -Z root: a change of user would cancel the signal that ends tcpdump with its parent.
  const command = 'exec tcpdump -Z root -n -s 64 -B 16384 -i "$1" -w - dst host "$2" >"$3"';
  const { output, stop } = router.start(['sh', '-c', command, 'sh', device, RECEIVER, file]);
  await eventually(() => output.stderr.includes('listening on'));
  return { stop: () => stop('SIGINT').then(() => file) };
}

/** `tailcast serve` on the router's loopback. `request(path, body)` gives the answer, parsed if JSON, and POSTs a body. */
async function serve(router, file, config, args) {
  writeFileSync(file, JSON.stringify(config));
  const command = [process.execPath, MAIN, 'serve', '--config', file, '--port', 9477, ...args];
  // A sampler that is starved leaves most slots missing, and its link then never has enough for a forecast.
  const service = router.start(args.includes('--interface') ? [...realTime(1), ...command] : command);
  await eventually(() => service.output.stdout.includes('listening') || service.child.exitCode !== null);
  if (service.child.exitCode !== null) throw new Error(`serve exited: ${service.output.stderr}`);
  const request = async (path, body?) => {
    const init = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const url = `http://127.0.0.1:9477${path}`;
    const text = await router.run(process.execPath, '-e', FETCH, url, JSON.stringify(init ?? {}));
    return path === '/metrics' ? text : JSON.parse(text);
  };
  return { ...service, request };
}
