// Captures written field by field from the IETF drafts. A packet is [nanoseconds after EPOCH, length on the wire].
// In a pcap file a third entry gives its captured bytes.
export const EPOCH = 1_700_000_000;
const SNAPPED = 16;

function words(little, ...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes[little ? 'writeUInt32LE' : 'writeUInt32BE'](value, 4 * at));
  return bytes;
}

const halves = (little, first, second) => (little ? first + second * 2 ** 16 : first * 2 ** 16 + second);

export function pcap(packets, { little = true, nano = false, linkType = 1 } = {}) {
  return Buffer.concat([
    words(little, nano ? 0xa1b23c4d : 0xa1b2c3d4, halves(little, 2, 4), 0, 0, SNAPPED, linkType),
    ...packets.flatMap(([time, length, bytes]) => [
      words(
        little,
        EPOCH + Math.floor(time / 1e9),
        Math.floor((time % 1e9) / (nano ? 1 : 1000)),
        Buffer.isBuffer(bytes) ? bytes.length : SNAPPED,
        length,
      ),
      Buffer.isBuffer(bytes) ? bytes : Buffer.alloc(SNAPPED),
    ]),
  ]);
}

export function block(little, type, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([words(little, type, body.length + 12), body, words(little, body.length + 12)]);
}

export const simplePacket = (length) => block(true, 3, words(true, length), Buffer.alloc(SNAPPED));

/** One section. A packet's third entry is its interface; `resolution` is the if_tsresol byte. */
export function pcapng(packets, { little = true, resolution = 6, names = ['eth0'] } = {}) {
  const option = (code, value) =>
    Buffer.concat([words(little, halves(little, code, value.length)), value, Buffer.alloc(-value.length & 3)]);
  const perSecond = resolution < 128 ? 10n ** BigInt(resolution) : 2n ** BigInt(resolution - 128);
  return Buffer.concat([
    block(little, 0x0a0d0d0a, words(little, 0x1a2b3c4d, halves(little, 1, 0), 2 ** 32 - 1, 2 ** 32 - 1)),
    ...names.map((name) =>
      block(
        little,
        1,
        words(little, halves(little, 1, 0), SNAPPED),
        option(2, Buffer.from(name)),
        option(9, Buffer.of(resolution)),
      ),
    ),
    block(little, 0xbad, words(little, 7)),
    ...packets.map(([time, length, port = 0]) => {
      const ticks = BigInt(EPOCH) * perSecond + (BigInt(time) * perSecond) / 10n ** 9n;
      const fields = words(little, port, Number(ticks >> 32n), Number(ticks % 2n ** 32n), SNAPPED, length);
      return block(little, 6, fields, Buffer.alloc(SNAPPED));
    }),
  ]);
}
