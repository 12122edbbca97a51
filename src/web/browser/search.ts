import type { Ranked } from '../../planning/urgency.js';

/** Letters that are no other letter with a mark on it. */
const PLAIN: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', æ: 'ae', œ: 'oe', ı: 'i' };

function folded(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[ßøłđæœı]/g, (letter) => PLAIN[letter]);
}

/** Every word must be in the name or the description, whatever its case and accents, or be part of the verdict. */
export function matcherOf(sought: string): (link: Ranked) => boolean {
  const words = folded(sought).split(/\s+/).filter(Boolean);
  return ({ link, description, verdict: { status, cause } }) => {
    if (words.length === 0) return true;
    const text = folded(`${link} ${description ?? ''}`);
    const verdict = [status, ...status.split('-'), cause === 'dropping' && cause];
    return words.every((word) => text.includes(word) || verdict.includes(word));
  };
}
