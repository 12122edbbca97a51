/**
 * Every constant of the forecast that was chosen and not derived, with its reason. `test/forecast/accuracy.test.ts`
 * guards them. The tolerances of searches and solvers stay beside their code.
 */
export const TUNING = {
  record: {
    /** Horizons remembered: enough to see a 90% quantile three times, few enough to follow change. Stored records hold as many. */
    memory: 32,
    /** Horizons scored before the window first fills. Fixed, so that a long window costs no more forecasts. */
    leadHorizons: 3,
    /** A hindcast replays at most this many horizons, so that its cost does not grow with the window. */
    hindcastHorizons: 4,
    /** The share of a horizon that must be measured: one that is mostly a gap tells nothing. */
    leastMeasured: 1 / 2,
    /** No error counts as more than this ratio, as a need or its forecast may be 0. */
    mostErrorRatio: 100,
  },

  level: {
    /** The recent level is the mean over these parts of the last horizon, so a slot weighs one over its age. */
    parts: [1, 2, 4, 8, 16, 32],
    /** Until a link shows its own, levels correlate this much: neither steady nor wandering is ruled out. */
    priorCorrelation: 1 / 2,
    /** That prior weighs as much as this many horizons, a default window's worth. */
    priorHorizons: 4,
    /** Among fewer steps between levels, none can be called odd. */
    fewestSteps: 5,
    /** One odd horizon makes two steps, so a step counts as at most this many times the third largest. */
    mostStep: 2,
    /** A level below this share of every later one has been left behind, as by a link that filled from idle. */
    leftBehind: 3 / 4,
  },

  measured: {
    /** The share of a move in level that `recent` expects to last: between `history`'s none and `latest`'s all. */
    lasting: 1 / 2,
    /** `latest` takes its level from this part of a horizon: short enough to follow a shift, and longer than a burst. */
    latestLevelPart: 8,
    /** It replays this part, repeated to a horizon's length so that a queue has time to build. */
    latestReplayPart: 4,
    /** A horizon that was all but idle says little of how bursty more than this many times its traffic would be. */
    mostScale: 10,
    /** A past need weighs 1 / (age + this), so the newest leads without deciding alone. */
    ageOffset: 2,
    /** The last horizon stands for the next by this many times the levels' correlation, which short records understate. */
    persistenceGain: 2,
  },

  weights: {
    /** Of exponential weighting. Scores on measured traces hardly change between 1 and 2. */
    learningRate: 1.5,
    /** A smaller weight becomes 0, so that a model far off the mark cannot set the far tail. */
    negligible: 1e-3,
    /** Loss is far noisier than the need by which weights are earned, so this share of its weight is spread evenly. */
    evenShareOfLoss: 1 / 2,
    /** In the models' mixture one fades by this power of its weight over the largest, so a poor fit cannot set the tail. */
    fading: 2,
    /** A window with no overflow counts as having up to this many: Jeffreys's prior. */
    unseenOverflows: 1 / 2,
  },

  margin: {
    /** The window's spread is measured on this many pieces, which fill a default window. */
    pieces: 16,
    /** A piece is this part of a horizon, so that even a first window has several. */
    piecePart: 4,
    /** That spread weighs as much as this many past errors: half its pieces, as they are not independent. */
    priorErrors: 8,
    /** A past error weighs 1 / (age + this): flatter than for needs, as a spread takes more values to estimate. */
    ageOffset: 4,
    shares: {
      /** Of the Laplace quantile of past errors, which alone follows a level that moves. */
      errors: 2 / 3,
      /** Of the window's need beyond the blend, taken as an error: a link that has just fallen may come back. */
      window: 0.15,
      /** Of the margin read straight from past needs, which knows of their skew. */
      direct: 1 / 4,
    },
    ceiling: {
      /** The share of needs that make up the upper tail: about five in a first window. */
      peakShare: 0.15,
      /** The ceiling is passed this share as often as the safe capacity may be, so it binds only on a short tail. */
      missShare: 1 / 3,
      /** Fewer needs than this cannot crowd together. */
      fewestHorizons: 3,
    },
    /** A miss widens the margin by about this much: too slow to chase chance, and enough to correct a wrong shape. */
    stretchStep: 0.05,
    /** Misses move the margin within these factors, so that a long calm or one bad day is soon undone. */
    leastStretch: 1 / 2,
    mostStretch: 8,
    /** No error counts as more than this many times the upper quartile of past needs, so one wild horizon cannot set it. */
    mostError: 4,
  },

  surge: {
    /** A surge lasts until this many horizons have been scored at its level, after which the weights follow it. */
    settlingHorizons: 2,
    /** It begins this many usual steps above the highest past level: for normal noise, about six standard deviations. */
    steps: 6,
    /** A smaller rise is left to the track record, however steady the link. */
    leastRatio: 1.1,
    /** A shorter record has not seen the link's range, and its weights are still even enough to follow a rise. */
    fewestHorizons: 8,
    /** Levels are those of this part of a horizon, as for `latest`, which then takes the weight. */
    piecePart: 8,
    /** The usual step is measured between this many of them, which fill a default window. */
    pieces: 32,
    /** The numbers of newest pieces that are tested together: a smaller rise shows only over more of them. */
    spans: [1, 2, 4],
  },

  outlier: {
    /** An outlier is forgotten when this many horizons have followed it, and it has left a default window. */
    waitHorizons: 4,
    /** It passes the highest need by this many times that one's lead over the median, which a heavy tail seldom does. */
    leads: 4,
    /** And by this ratio, as a steady link has no lead to speak of. */
    leastRatio: 1.25,
    /** Fewer needs than this show no spread, and the larger ratio stands in. */
    fewNeeds: 3,
    ratioAmongFew: 2,
  },

  misfit: {
    /** Capacities tried, as shares of the way from the mean to the peak: from long queues to single bursts. */
    sharesToPeak: [0.1, 0.3, 0.6],
    /** The peak is this quantile, which one wild slot cannot move. */
    peak: 0.999,
    /** Buffers tried, in standard deviations of a count: octaves, so that any queue ends among them. */
    buffers: [0, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512],
    /** How many of the deepest buffers that the queue reached are compared: they speak for the unseen tail. */
    depths: 4,
    /** The variance of a log probability that even a right model may be off by, as solvers approximate. */
    tolerance: 0.05,
    /** A model's share goes as (1 + misfit) to minus this power: gently, as a tail's points are far from independent. */
    sharpness: 3,
  },

  refit: {
    /** A drift of 1 is a move by this share of the window's mean, spread or need: each shifts a tail about as much. */
    unitDrift: { mean: 0.1, deviation: 0.05, needed: 0.2 },
    /** The drift at which a fit is due: less for a model that matters than for the range of mean queue, or any other. */
    mostDrift: { leading: 1.5, range: 2, other: 6 },
    /** A model matters from this weight in the forecast, or this share among the models, which set the unseen tail. */
    leading: { weight: 0.03, share: 0.25 },
    /** A fit this many windows old is as urgent as one that has drifted, so that those cannot take the whole budget. */
    overdueWindows: 8,
    /** Fits that are due go by age times weight and share, plus this, so that one with neither is still reached. */
    leastPriority: 0.25,
    /** In transforms of a default window, as `npm run bench -- refresh` counts them. The rest of a boundary takes 20. */
    budget: {
      /** With the range of mean queue and the weighing, this holds the models to a quarter of the processor time. */
      perHorizon: 2.5,
      /** Enough to refit every model at once after a change of level. */
      mostDebt: 120,
      /** A fit with its answers, on typical traffic. A model that does not fit mostly says so before any queue is solved. */
      costs: { ar1: 2, poisson: 5, fgn: 5, mmpp2: 12, 'filtered-noise': 12, sessions: 25 },
      otherCost: 20,
      unfitCost: 2,
    },
  },

  outlook: {
    weekdays: {
      /** Weekdays are compared over this many weeks, and hours either side: one hour of one week is mostly noise. */
      weeks: 6,
      around: 6,
      /** The share of their difference that is expected again. Their weights see to the rest. */
      share: 0.4,
      /** A day whose weekday differs by a usual day's change weighs exp(-this), but none less than exp(-mostDistance). */
      sharpness: 1.2,
      mostDistance: 10,
    },
    profiles: {
      /** For noisy links: many days, each moved halfway to today's level, and smoothed with the hours either side. */
      steady: { days: 42, halfLife: 30, levelShare: 0.5, neighbours: 0.27 },
      /** For habits that change, or keep to the hour, as a backup does. */
      sharp: { days: 14, halfLife: 8, levelShare: 0, neighbours: 0 },
      /** For what comes once a week: all that is remembered, as each week gives one value. */
      weeks: 8,
    },
    peaks: {
      /** An hour's usual lead over its mean is that of this many days, so that both weekends count. */
      days: 14,
      /** The share of an unusual lead that is taken to pass. The rest follows traffic that has become burstier. */
      passing: 1 / 2,
    },
    latest: {
      /** The newest hours whose errors count, each exp(-fading) as much as the one after it. */
      hours: 6,
      fading: 0.9,
      /** One that is a usual hour's change from the likely error weighs exp(-this), up to so many such changes. */
      sharpness: 0.4,
      mostDistance: 10,
    },
    /** The latest error fades in about `hours`, to shares of the last day's and the last week's. */
    corrections: [
      { hours: 1.5, ofDay: 0.2, ofWeek: 0.3 },
      { hours: 5, ofDay: 0.3, ofWeek: 0.2 },
      { hours: 3, ofDay: 1, ofWeek: 0 },
      { hours: 20, ofDay: 0, ofWeek: 0 },
    ],
    hindcasts: {
      /** They are this many hours apart, which visits every hour of the day, for up to four weeks. */
      every: 5,
      reach: 672,
      earliest: 48,
      /** In hours: ten days, so that a change of habit soon counts. */
      halfLife: 240,
      /** A candidate whose error is a tenth above the best has 30% of its weight. */
      sharpness: 12,
    },
    margin: {
      /** It begins this share of the way from the blend to the highest candidate. */
      towardsHighest: 0.5,
      /** Fewer errors than about two days of hindcasts give say too little of it. */
      fewestErrors: 200,
      /** Hours of the day share their errors with neighbours about this many hours away. */
      neighbourHours: 3,
      /** The weights were chosen on the same errors, which flatters them by about this much. */
      optimism: 1.05,
    },
  },
  delay: {
    /** A tail is continued to this many times its deepest buffer. Further out, a power law through two points is a guess. */
    reach: 10,
  },

  /** The queue inside a poll. An excess is how far a load's need lies above it, as a share of the load. */
  bursts: {
    /** Of a total's third cumulant, as a share of a gamma variable's. At a half it is that of bursts of one size. */
    skew: 1 / 2,
    /** The tail over the chance at its likeliest span alone: 1 where one span decides, and about 4 for smooth fBm. */
    prefactor: 2,
    /** The Hurst exponents that are tried, from nearly independent bursts to those that outlast any buffer. */
    hursts: [0.55, 0.7, 0.8, 0.88, 0.94, 0.975],
    /** The prior of H's log-odds, about 0.83: bursts that fill a buffer of milliseconds mostly last longer than that. */
    hurstPrior: { centre: 1.6, spread: 1 },
    /** The prior of the busy load's excess: from 15% to 330% in four ports of five. Sums of 3 to 16 measured traces need up to 700%. */
    excessPrior: { median: 0.7, spread: 1.2 },
    /** Polls are neither independent nor of the model, so each counts as this much of one. */
    temper: 0.3,
    /** The weight of how much a poll dropped, beside that it did. The amount tells how long the queue stayed full. */
    lossWeight: 1.5,
    /** Evidence halves in weight in this many horizons. */
    halfLife: 2,
    /** Depths are read down to the first level that this many polls passed: lower ones say less of the buffer. */
    pollsAtLevel: 30,
    /** Where no level has that many, they are read down to the buffer halved this often. */
    sparseHalvings: 3,
    /** With fewer polls than this that dropped or queued, the bursts are assumed. */
    fewestPolls: 5,
    /** A sample gives way to the polls' own evidence from this many of them. */
    pollsOverSample: 100,
    /** The spread of the log of the excess that no amount of evidence removes, as the model is not the traffic. */
    modelError: 0.15,
    /** A sample is dropped where its excess, give or take this much of its log, is this much less likely than the best. */
    contradiction: { slack: 0.35, logLikelihood: 5 },
    /** In days: applications change. */
    oldestSample: 90,
    /** In seconds, where none is stated. It is shallow, and drops mostly tell the same need whatever it is. */
    nominalBuffer: 0.005,
  },

  classes: {
    /** A buffer that nobody states holds this many times the delay target, so that what is late is not taken as lost. */
    assumedDelays: 10,
    /** Slots hide a queue that fills or drains within this share of one, as for a link's buffer. */
    hiddenWithin: 1 / 10,
    /** Levels are those of this part of a horizon. A change shows over two of them. */
    piecePart: 8,
    /** It is this many standard errors, which long memory alone seldom makes, and this share of the level. */
    shiftErrors: 6,
    leastShift: 0.1,
    /** A replay is scaled to the counters by at most this factor either way. Beyond it, the scheduler is another. */
    mostCorrection: 2,
    /** The margin is measured on this many half horizons, which fill a default window. */
    needPieces: 8,
    /** The factors on a weight that are tried as a cure, the least first. */
    weightSteps: [1.5, 2, 3, 5, 10, 30],
    /** No capacity is given as more than this many times the present one. */
    mostCapacity: 1000,
  },

  earlyDrops: {
    /** CoDel waits 100 ms before it first drops, in which a burst at one and a half times the capacity queues this long. */
    onsetSeconds: 0.05,
  },

  /** Chosen on TCP in ns-3 and on a Linux shaper, against measured traces and generated bursts that ignore the port. */
  elastic: {
    /** Signs are read in slots of about this many seconds, under a round trip, and in none longer than that. */
    slotSeconds: 0.01,
    longestSlot: 0.025,
    fewestSlots: 1000,
    /** The share of traffic that passes while the port is full: to show it elastic, to keep it so, and beyond the load. */
    whileFull: { shown: 0.6, kept: 0.45, overMean: 0.25 },
    /** Cubic loses up to a tenth at a shallow buffer, and BBR up to a fifth. */
    mostLoss: { shown: 0.12, kept: 0.25 },
    /** A load is that of the first so many slots, and what follows it lasts until the second. */
    afterSlots: [3, 9],
    /** After a load at the capacity, it stays this high, and this far above the mean. */
    leastOnset: { load: 0.65, overMean: 0.2 },
    /** Slow start passes this load, in so many slots and in this share of as many as are at the capacity. */
    overshoot: { load: 1.4, fewest: 20, share: 0.08 },
    /** After that it is back under this, and within this of the former. */
    mostOvershoot: 1.1,
    mostPull: 0.25,
    /** While the queue drains after a drop, this load goes on: a window is halved. So many such spells must show it. */
    leastAfterDrop: 0.4,
    fewestEpisodes: 10,
    /** TCP's share of the bytes: from which it keeps a port dropping, from which it speaks for the link, and which is all. */
    tcp: { least: 0.2, most: 0.9, all: 0.99 },
    /**
     * A rise in capacity that tells, at a load within this ratio, where the old port would now lose this many times as
     * much. It hints where the new one loses so many targets, which is beyond a forecast's usual error.
     */
    change: { leastRise: 1.4, mostLoadRatio: 1.6, leastLossRatio: 1.8, targetsLost: 3 },
    /** A change of capacity speaks for a day, and the counts for two windows, while the loss stays within this ratio. */
    kept: { seconds: 86_400, windows: 2, lossRatio: 2 },
    /** The traffic that passes outside full spells, over the idle share: about 0.02 with no round trip, and 0.1 with. */
    leastOutsideFull: 0.05,
    /** Over round trips of 16 to 44 ms in ns-3, a long Cubic transfer got from 0.5 to 0.85 of what the others left it. */
    overRoundTrips: 0.6,
    /** At this load a transfer takes four times as long as on an idle port. */
    mostlyFull: 0.75,
  },
} as const;
