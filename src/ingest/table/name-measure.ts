/** The unit that a column's name states. A unit is a whole word in a unit's place, not part of a port's name. */
import { type Measure, readMeasure } from './measure.js';

const IN_WORD = /(kilo|mega|giga|(?<!\p{L})[kmgt]i?)?(bytes|octets|packets|pkts|(?<!\p{L})bits|(?<!\p{L})frames)/iu;
const RATE = /(\/|per)[ _]?s(ec(ond)?)?(?!\p{L})|(?<!\p{L})(i?rate|bitrate|throughput|bandwidth)(?!\p{L})/iu;
const PER_LONGER = /(?:\/|per)[ _]?(?:(min(?:ute)?)|h(?:our|r)?)(?!\p{L})/iu;
/** As in `rxkB`, `rKB/s`, `InKB` and `WrPkt`. */
const DIRECTION = /^([rt]x|RX|TX|[RT]x|([rw]|Rd|Wr|[Ii]n|[Oo]ut)(?=[A-Z]|k[Bb]))/;
/** sysstat and nicstat count 1,024 bytes to their kilobyte, also where a database has put their names in capitals. */
const BINARY = /(?<!\p{L})([rt]x(?=kB)|[rw](?=KB\/s|Mbps)|(?:[RT]X|[RW])(?=KB\/S))([kKM])/gu;

/** What looks like a unit, but never is one. */
const NOT_UNITS = [
  // A MIB module, the width of a counter, and a kind of link.
  /(?<![\w-])[\w-]{1,60}::|[-_]MIB(?!\p{L})|(?<!\p{L})mib-?2/gu,
  /(?<![\p{L}\d/])(32|64)[ _-]?bits?(?![\p{L}/])|frame[ _-]?relay/giu,
  // Wireshark's fields, such as `frame.len`, and the size of a packet, which is in bytes.
  /(?<!\p{L})frame(?=[._](time|number|cap|interface))|^(frame|packet|pkt)(?=[ ._-]?(len|length|size)\b)/giu,
  // The link's speed: `10Gbps`, `100 Mbit/s` or `(2.5 Gbit/s)`.
  /(?<![\p{L}\d/])(\d[\d.]{0,5}|(10{1,3}|25|40{1,2}) |1 (?=g)|(?<=[([])[\d.,]{1,6} )[kmgt](b|bits?)(ps|\/s)?(?!\p{L})/giu,
  // A port: `Gbit uplink`, or `Gigabit` unless it stands alone in brackets, before `per`, or last after a direction.
  /(?<!\p{L})[mgt]b(it)?[ _-]?(e|eth(ernet)?|(up|down)?link|port|[lw]an|switch|fib(re|er)|nic|line|trunk)(?!\p{L})/giu,
  /(?<!\p{L})(?!(?<=[([])\w{7}[)\]]|(?<=(in|out|rx|tx)[ _])\w{7}$)(mega|giga|tera)bit(?!\p{L}|[ _]?(\/|per)[ _]?(s|min|h))/giu,
  // Part of a host, as in `gb-lon1`, and words such as `to`.
  /(?<![\p{L}\d])[kmgt]i?b(?=[-.]?\d|[-.](?!(in|out|rx|tx|sent|recv)\b)\p{L})/giu,
  /(?<!\p{L})[kmgt][op](?![\p{L})\]/])/giu,
];
/** What is a speed in a name that has a unit besides: `50 Mbit/s uplink rx_bytes`, or `Gbit rx_packets`. */
const MAYBE_SPEED =
  /(?<![\p{L}\d/])[\d.,]{1,6}[ _-]?([kmgt]b(its?)?|(mega|giga)bits?)(ps|\/s| per second)?(?!\p{L})|((?<!\p{L})[mg]bit(?=[ _-].)|(?<= )[mg]bit$)(?![ _]?per)/giu;

/** The words of a name that may be units. Of a series' labels, only plain `bytes` and the like are. */
function unitWords(name: string): string {
  const spaced = name
    .slice(0, 1000)
    .replace(/\{[^{}]*\}/g, (labels) => ` ${/bytes|octets|packets/i.exec(labels)?.[0] ?? ''} `)
    .replace(BINARY, (_, direction: string, prefix: string) => `${direction} ${prefix.toUpperCase()}i`)
    .replace(/([a-z])(?=[A-Z][a-z]{2})/g, '$1 ')
    .replace(/(?<!\p{L})([rt]x)?(k|kilo|mega|giga|[kmg]i) (?=bytes?|bits?)/giu, '$1 $2');
  const words = NOT_UNITS.reduce((text, pattern) => text.replace(pattern, ' '), spaced);
  const sure = words.replace(MAYBE_SPEED, ' ');
  return measuresIn(sure).length > 0 ? sure : words;
}

function measuresIn(text: string): Measure[] {
  return text
    .replace(PER_LONGER, '')
    .split(/[^\p{L}/]+/u)
    .flatMap((whole) => {
      const word = whole.replace(DIRECTION, '');
      // A lone letter is a unit only in brackets: `link B` and `p95` have none.
      if (word.length < 2 && !text.includes(`(${word})`) && !text.includes(`[${word}]`)) return [];
      const measure = [word, IN_WORD.exec(word)?.[0] ?? ''].map(readMeasure).find((found) => found?.unit);
      return measure ? [measure] : [];
    });
}

/** A symbol such as `mb` in a name, which is read as bits but is as often meant as bytes. */
export function doubtfulSymbol(name: string): string | undefined {
  const symbol = /(?<!\p{L})[kmgt]i?b(?!\p{L})/u.exec(unitWords(name))?.[0];
  return symbol && readMeasure(symbol)?.factor === measureOfName(name).factor ? symbol : undefined;
}

/** Brackets that hold a unit alone settle it. Else, of `bytes_kB` the scaled one does, and of `packet bytes` the last. */
function chooseMeasure(words: string): Measure | undefined {
  const brackets = words.match(/[([][^()[\]]{1,30}[)\]]/g) ?? [];
  const alone = brackets.flatMap((text) => readMeasure(text.slice(1, -1).trim()) ?? []).filter(({ unit }) => unit);
  const measures = alone.length > 0 ? alone : measuresIn(words);
  const last = measures.at(-1);
  return measures.findLast(({ unit, factor }) => factor !== 1 && unit === last?.unit) ?? last;
}

/** The measure that a column's name gives, as in `ifHCInOctets`, `rx (Mbit/s)`, `rxkB/s` or `bytes_per_second`. */
export function measureOfName(name: string): Measure {
  const words = unitWords(name);
  const implied = /^network ?(in|out)\b/i.test(name) ? 'bytes' : /bitrate/i.test(name) ? 'bits' : '';
  const measure = chooseMeasure(words) ?? readMeasure(implied);
  const { unit = null, factor = 1 } = measure ?? {};
  const longer = unit && PER_LONGER.exec(words);
  if (longer) return { unit, factor: factor / (longer[1] ? 60 : 3600), perSecond: true };
  // A query turns bytes into bits with `* 8`.
  const eightfold = unit === 'bytes' && factor === 1 && /\* ?8(?![\d.])|(?<![\d.])8 ?\*/.test(words);
  return { unit, factor: eightfold ? 1 / 8 : factor, perSecond: measure?.perSecond === true || RATE.test(words) };
}
