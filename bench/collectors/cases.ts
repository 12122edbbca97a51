// How the bridge reads each topic. A case with `warns` has a fault, which that warning must name.
import { SAMPLING } from './programs.js';

const sflow = { preset: 'goflow2', slot: '1s', lateness: '10s' };
const bothWays = { preset: 'goflow2', slot: '1s', lateness: '45s', samplingRate: 1 };
const softflowd = { ...bothWays, fields: { txInterface: [] } };
const ovsIpfix = { ...sflow, topic: 'ovs-ipfix', samplingRate: SAMPLING };
const pmacct = { preset: 'pmacct', slot: '1min' };
const nfacctd = { ...pmacct, samplingRate: 1, fields: softflowd.fields };

export const CASES = [
  { name: 'sFlow, goflow2', source: { ...sflow, topic: 'ovs-sflow' } },
  { name: 'sFlow, goflow2 1.x', source: { ...sflow, topic: 'ovs-sflow-goflow1' }, optional: 'goflow2-1' },
  { name: 'OVS IPFIX', source: { ...ovsIpfix, scaled: true } },
  { name: 'softflowd v9', source: { ...softflowd, topic: 'softflowd-v9' } },
  { name: 'softflowd IPFIX', source: { ...softflowd, topic: 'softflowd-ipfix' } },
  { name: 'pmacctd', source: { ...pmacct, topic: 'pmacctd', link: 'edge/{interface}', samplingRate: 1 } },
  { name: 'nfacctd', source: { ...nfacctd, topic: 'nfacctd' } },
  { name: 'nfacctd, 5 min', source: { ...nfacctd, topic: 'nfacctd-5m', slot: '5min' } },
  { name: 'sfacctd', source: { ...pmacct, topic: 'sfacctd' } },
  { name: 'goflow2 down', source: { ...sflow, topic: 'ovs-sflow-outage' }, warns: 'lost-datagrams' },
  { name: 'sFlow, fine slots', source: { ...sflow, topic: 'ovs-sflow', slot: '100ms' }, warns: 'coarse-times' },
  { name: 'OVS IPFIX, no scaled', source: ovsIpfix, warns: 'maybe-scaled' },
  { name: 'softflowd, both ways', source: { ...bothWays, topic: 'softflowd-v9' }, warns: 'same-interface' },
  {
    name: 'softflowd, no -A milli',
    source: { ...softflowd, topic: 'softflowd-ipfix-default' },
    warns: 'instant-flows',
  },
];
