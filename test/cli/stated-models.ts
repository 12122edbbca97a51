const exponential = (mean) => ({ kind: 'exponential', mean });
const innovation = { kind: 'uniform', low: -0.2, high: 0.2 };

/** One spec of every kind, with its mean in closed form. */
export const STATED = {
  poisson: [{ kind: 'poisson', rate: 5 }, 5],
  mmpp2: [{ kind: 'mmpp2', rates: [5, 20], alpha: 0.01, beta: 0.1 }, 70 / 11],
  periodic: [{ kind: 'periodic', rates: [1, 2, 9] }, 4],
  'filtered-noise': [{ kind: 'filtered-noise', mean: 0.5, variance: 0.5, decay: 0.8 }, 0.5],
  ar1: [{ kind: 'ar1', mean: 16.25, variance: 52.366934, a: 0.8781 }, 16.25],
  'onoff-cascade': [{ kind: 'onoff-cascade', a: 5, b: 2, p: 0.5 }, 0.38225],
  'tes of counts': [{ kind: 'tes', of: 'counts', marginal: exponential(1e4), innovation }, 1e4],
  'tes of intervals': [{ kind: 'tes', of: 'intervals', marginal: exponential(1), innovation }, 1],
  sessions: [{ kind: 'sessions', sessionRate: 1, packetRate: 2, shape: 1.5, minDuration: 0.5 }, 3],
  fgn: [{ kind: 'fgn', mean: 100, variance: 25, hurst: 0.8 }, 100],
};

export const modelFlag = (name) => ['--model', JSON.stringify(STATED[name][0])];
