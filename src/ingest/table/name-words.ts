/** The words of a column's name: its direction, what it counts, and whose it is. */
import { readMeasure } from './measure.js';

const INBOUND = /^(in|rx|recv|received?|inbound|input|ingress)$/;
const OUTBOUND = /^(out|tx|sent|transmit(ted)?|outbound|output|egress)$/;
const DISCARDS = /^(drop(s|ped)?|discard(s|ed)?|disc|drp)$/;
const CAST = /^(u|uni|nu|multi|broad)cast$/;
const FILLER = /^(total|count|per|s|sec|second)$/;
export const SHARE = /%|percent|pct|ratio|prob/i;

export function wordsOf(name: string): string[] {
  return name
    .slice(0, 1000)
    .replace(
      /(?:if(?:hc)?|(?<!\p{L}))(in|out)(octets|bytes|pkts|packets|discards|q?drops?|[a-z]{1,5}cast)/giu,
      ' $1 $2 ',
    )
    .replace(
      /(?<!\p{L})([rt]x)?(q|queue|tail|w?red|pkts?|packets?|total)?(drop(?:s|ped)?|discard(?:s|ed)?)(in|out|pkts|packets)?(?!\p{L})/giu,
      '$1 $2 $3 $4',
    )
    .replace(/(?<!\p{L})([rt]x)(?=\p{L})/giu, '$1 ')
    .replace(/([a-z])(?=[A-Z][a-z]{2})/g, '$1 ')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '')
    .map((word) => (INBOUND.test(word) ? 'rx' : OUTBOUND.test(word) ? 'tx' : word));
}

/** What a name says besides what it counts, so the same for `ifHCOutOctets.3` and `ifOutDiscards.3`. */
export function seriesOf(name: string): string {
  const isUnit = (word: string): boolean => word.length > 1 && Boolean(readMeasure(word)?.unit);
  return wordsOf(name)
    .filter((word) => !(isUnit(word) || DISCARDS.test(word) || CAST.test(word) || FILLER.test(word)))
    .sort()
    .join(' ');
}

export function isInbound(name: string): boolean {
  const words = wordsOf(name);
  return words.includes('rx') && !words.includes('tx');
}
export const isDiscardName = (name: string): boolean => wordsOf(name).some((word) => DISCARDS.test(word));
export const castOf = (name: string): string => wordsOf(name).find((word) => CAST.test(word)) ?? '';
/** Whether a counter is of packets that a live port may never send. */
export const isMulticast = (name: string): boolean => /^(multi|broad|nu)/.test(castOf(name));
