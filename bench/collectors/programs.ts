// The real exporters and collectors, all in the router's namespace and all watching its `in0`.
import { writeFileSync } from 'node:fs';
import { eventually } from '../../test/harness/eventually.js';

export const PROGRAMS = ['tcpdump', 'kcat', 'goflow2', 'softflowd', 'pmacctd', 'nfacctd', 'sfacctd', 'ovs-vswitchd'];
/** Run if it is on PATH: goflow2 1.x. */
export const OPTIONAL = ['goflow2-1'];
export const SAMPLING = 10;
/** Each topic's collector listens on a UDP port of its own. */
const PORTS = {
  'ovs-sflow': 6343,
  'ovs-sflow-outage': 6344,
  'ovs-sflow-goflow1': 6345,
  sfacctd: 6346,
  'softflowd-v9': 2055,
  'softflowd-ipfix': 2056,
  'softflowd-ipfix-default': 2057,
  'ovs-ipfix': 2058,
  nfacctd: 2059,
  'nfacctd-5m': 2060,
};
export const TOPICS = [...Object.keys(PORTS), 'pmacctd'];
const address = (topic) => `127.0.0.1:${PORTS[topic]}`;

export function startGoflow2({ router }, brokers, topic) {
  const scheme = topic.includes('sflow') ? 'sflow' : 'netflow';
  const kafka = ['-transport=kafka', `-transport.kafka.brokers=${brokers}`, `-transport.kafka.topic=${topic}`];
  const [name, noHttp] = topic.endsWith('goflow1') ? ['goflow2-1', '-metrics.addr=127.0.0.1:0'] : ['goflow2', '-addr='];
  return router.start([name, `-listen=${scheme}://${address(topic)}`, noHttp, '-format=json', ...kafka]);
}

function startPmacct({ router, folder }, brokers, topic, settings) {
  const [daemon] = topic.split('-');
  const [kafka_broker_host, kafka_broker_port] = brokers.split(':');
  const all = {
    plugins: 'kafka',
    kafka_broker_host,
    kafka_broker_port,
    kafka_topic: topic,
    kafka_output: 'json',
    kafka_history: '1m',
    kafka_history_roundoff: 'm',
    kafka_refresh_time: 60,
    timestamps_since_epoch: true,
    aggregate: 'peer_src_ip, in_iface, out_iface, sampling_rate',
    ...settings,
  };
  const file = `${folder}/${topic}.conf`;
  const lines = Object.entries(all).map(([key, value]) => `${key}: ${value}\n`);
  writeFileSync(file, lines.join(''));
  return router.start([daemon, '-f', file]);
}

function startSoftflowd({ router, folder }, topic, version, ...flags) {
  const files = ['-p', `${folder}/${topic}.pid`, '-c', `${folder}/${topic}.ctl`];
  const timeouts = ['-t', 'maxlife=30', '-t', 'udp=10', '-t', 'expint=1'];
  const exporting = ['-i', '1:in0', '-n', address(topic), '-v', version];
  return router.start(['softflowd', '-d', ...exporting, ...timeouts, ...files, ...flags]);
}

/** Its userspace datapath reads `in0` as a capture does, so the kernel still routes the traffic. */
async function startOpenVSwitch({ router, folder }) {
  const env = { OVS_RUNDIR: folder, OVS_LOGDIR: folder, OVS_DBDIR: folder };
  const socket = `unix:${folder}/db.sock`;
  const vsctl = (line) => router.run('ovs-vsctl', `--db=${socket}`, '--retry', '--timeout=60', ...line.split(' '));
  const targets = (topics) => `targets=${topics.map((topic) => `"${address(topic)}"`).join()}`;
  await router.run('ovsdb-tool', 'create', `${folder}/conf.db`);
  const started = [
    router.start(['ovsdb-server', `${folder}/conf.db`, `--remote=p${socket}`], env),
    router.start(['ovs-vswitchd', socket, '--disable-system'], env),
  ];
  await vsctl('add-br br0 -- set bridge br0 datapath_type=netdev -- add-port br0 in0');
  const listeners = Object.keys(PORTS).filter((topic) => /^ovs-sflow|^sfacctd/.test(topic));
  const sflow = `agent=lo sampling=${SAMPLING} polling=30 ${targets(listeners)}`;
  await vsctl(`-- --id=@s create sflow ${sflow} -- set bridge br0 sflow=@s`);
  // Open vSwitch 3.1 reads this option the wrong way round: true stops it sampling each packet again as it leaves.
  const ipfix = `sampling=${SAMPLING} cache_active_timeout=0 other_config:enable-output-sampling=true`;
  await vsctl(`-- --id=@i create ipfix ${ipfix} ${targets(['ovs-ipfix'])} -- set bridge br0 ipfix=@i`);
  return started;
}

/** `present` are those of {@link OPTIONAL} to run. Gives every process, and the goflow2 whose outage is staged. */
export async function startPrograms(port, brokers, present) {
  const listeners = Object.keys(PORTS).filter((topic) => !topic.endsWith('goflow1') || present.includes('goflow2-1'));
  const topics = listeners.filter((topic) => !topic.includes('acctd'));
  const goflows = topics.map((topic) => startGoflow2(port, brokers, topic));
  const netflow = (topic) => ({ nfacctd_ip: '127.0.0.1', nfacctd_port: PORTS[topic], nfacctd_pro_rating: true });
  const collectors = [
    ...goflows,
    startPmacct(port, brokers, 'pmacctd', {
      aggregate: 'in_iface, out_iface, sampling_rate',
      pcap_interface: 'in0',
      pcap_ifindex: 'sys',
      pcap_direction: 'in',
    }),
    startPmacct(port, brokers, 'nfacctd', netflow('nfacctd')),
    startPmacct(port, brokers, 'nfacctd-5m', {
      ...netflow('nfacctd-5m'),
      kafka_history: '5m',
      kafka_refresh_time: 300,
    }),
    startPmacct(port, brokers, 'sfacctd', { sfacctd_ip: '127.0.0.1', sfacctd_port: PORTS.sfacctd }),
  ];
  await eventually(async () => {
    if (collectors.some(({ child }) => child.exitCode !== null)) return true;
    const listening = await port.router.run('ss', '-Hlun');
    return listeners.every((topic) => listening.includes(address(topic)));
  });
  const exporters = [
    ...(await startOpenVSwitch(port)),
    startSoftflowd(port, 'softflowd-v9', 9),
    startSoftflowd(port, 'softflowd-ipfix', 10, '-A', 'milli'),
    startSoftflowd(port, 'softflowd-ipfix-default', 10),
    // Of softflowd's NetFlow v9, nfacctd loses the flows that share a datagram with templates.
    startSoftflowd(port, 'nfacctd', 10, '-A', 'milli'),
    startSoftflowd(port, 'nfacctd-5m', 10, '-A', 'milli'),
  ];
  return { all: [...collectors, ...exporters], interrupted: goflows[topics.indexOf('ovs-sflow-outage')] };
}
