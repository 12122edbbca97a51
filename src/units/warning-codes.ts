/** What a warning means for its link's verdict and figures. */
export type Meaning =
  /** The source averaged the counts over more than a slot. */
  | 'smoothed'
  /** The source may not see all of the queue's drops. */
  | 'partial-drops'
  /** The capacities are lower bounds. */
  | 'lower-bound'
  /** The verdict is `unknown` or `stale`, unless the port is dropping. */
  | 'no-verdict'
  /** It changes no verdict, and belongs beside the figures. */
  | 'caveat'
  /** It repeats the verdict or concerns only the method, so it is shown only on request. */
  | 'minor';

/** Every code that the forecast gives or acts on. A sender or a file's reader may add others, which are caveats. */
const MEANINGS = {
  'spread-flows': 'smoothed',
  'smoothed-rates': 'smoothed',
  'instant-flows': 'smoothed',
  'uneven-polls': 'smoothed',
  'partial-drops': 'partial-drops',
  'unread-drops': 'partial-drops',
  saturated: 'lower-bound',
  'loss-at-every-load': 'lower-bound',
  'class-unexplained': 'lower-bound',
  'port-down': 'no-verdict',
  silent: 'no-verdict',
  'split-link': 'no-verdict',
  stale: 'no-verdict',
  'above-capacity': 'caveat',
  'beyond-forecast': 'caveat',
  'buffer-assumed': 'caveat',
  'bursts-assumed': 'caveat',
  'class-buffer-assumed': 'caveat',
  'classes-incomplete': 'caveat',
  'classes-uncounted': 'caveat',
  'deeper-queue': 'caveat',
  'early-drops': 'caveat',
  'elastic-traffic': 'caveat',
  'maybe-elastic': 'caveat',
  'mixed-traffic': 'caveat',
  'scheduler-assumed': 'caveat',
  extrapolated: 'caveat',
  'horizon-too-short': 'caveat',
  'impossible-slot': 'caveat',
  'missing-slots': 'caveat',
  'models-disagree': 'caveat',
  'no-queue-range': 'caveat',
  'not-congestion': 'caveat',
  outlier: 'caveat',
  'packet-size-assumed': 'caveat',
  'past-incident': 'caveat',
  'queue-unseen': 'caveat',
  'sample-dropped': 'caveat',
  'slot-too-coarse': 'caveat',
  surge: 'caveat',
  'unbounded-queue': 'caveat',
  uncalibrated: 'caveat',
  'warming-up': 'caveat',
  'watermark-unusable': 'caveat',
  'what-if': 'caveat',
  constant: 'minor',
  deterministic: 'minor',
  'hurst-at-bound': 'minor',
  idle: 'minor',
  'low-frequency-power': 'minor',
  'no-capacity': 'minor',
  'no-model-fits': 'minor',
  overloaded: 'minor',
  'scales-disagree': 'minor',
  'short-range-correlation': 'minor',
  'too-short': 'minor',
} as const satisfies Record<string, Meaning>;

export type WarningCode = keyof typeof MEANINGS;

export function meaningOf(code: string): Meaning {
  return Object.hasOwn(MEANINGS, code) ? MEANINGS[code as WarningCode] : 'caveat';
}

export function anyMeans(warnings: { code: string }[], meaning: Meaning): boolean {
  return warnings.some(({ code }) => meaningOf(code) === meaning);
}
