import { expect, test } from 'vitest';
import { parseDscpMap } from '../../../src/ingest/capture/dscp.js';
import { read } from '../read.js';
import { pcap } from './build.js';

/** An Ethernet frame of IPv4 or IPv6, with the fields where RFC 2474 and RFC 8200 put them. */
function frame(version, dscp, protocol) {
  const ip = Buffer.alloc(48);
  ip.writeUInt16BE(version === 4 ? 0x4500 | (dscp << 2) | 3 : 0x6000 | (dscp << 6));
  ip[version === 4 ? 9 : 6] = protocol;
  return Buffer.concat([Buffer.alloc(14), ip]);
}

const CAPTURE = pcap([
  [0, 200, frame(4, 46, 17)],
  [1e6, 1000, frame(6, 34, 6)],
  [11e6, 200, frame(6, 46, 17)],
  [12e6, 1500, frame(4, 0, 6)],
  [13e6, 1100, frame(4, 10, 6)],
]);

async function bytesOf(flags) {
  const { values } = await read(CAPTURE, { slot: 10, ...flags });
  const ofClasses = Object.entries(values).filter(([column]) => column.startsWith('bytes@'));
  return Object.fromEntries(ofClasses.map(([column, counts]) => [column.slice(6), [...counts]]));
}
const named = (...names) => ({ classes: names.map((name) => ({ name })) });

test.each([
  [{}, {}],
  [{ dscp: parseDscpMap('calls=EF, cs5,tv=af4') }, { calls: [200, 200], tv: [1000, 0], default: [0, 2600] }],
  [{ dscp: parseDscpMap('af af41 rest=0') }, { af: [0, 1100], af41: [1000, 0], rest: [200, 1700] }],
  [named('voice', 'video', 'data'), { voice: [200, 200], video: [1000, 0], data: [0, 2600] }],
  [
    { ...named('a', 'b'), dscp: parseDscpMap('a=10') },
    { a: [0, 1100], b: [1200, 1700] },
  ],
])('a capture is split by %j', async (flags, bytes) => {
  expect(await bytesOf(flags)).toEqual(bytes);
});

test('what cannot be split is refused with the cause', async () => {
  expect(() => parseDscpMap('voice=64')).toThrow(/"64" is not a DSCP/);
  await expect(bytesOf(named('gold', 'silver'))).rejects.toThrow(/"gold", "silver" have no DSCP/);
  await expect(read('1\n2\n', { dscp: parseDscpMap('ef') })).rejects.toThrow(/--dscp splits a capture/);
});

test("a capture gives its share of TCP, by bytes, unless its packets' headers were cut off", async () => {
  expect((await read(CAPTURE, { slot: 10 })).port.tcpShare).toBe(0.9);
  expect((await read(pcap([[0, 60]]), { slot: 10 })).port.tcpShare).toBeUndefined();
});
