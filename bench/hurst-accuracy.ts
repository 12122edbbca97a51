/** The accuracy figures of docs/statistics.md: `npm run bench -- hurst-accuracy [runs] [part of a source's name]`. */
import { seededRandom } from '../src/numeric/random.js';
import { describeSample } from '../src/stats/describe.js';
import {
  ar1,
  average,
  codes,
  lose,
  mmpp,
  poissonFgn,
  sessions,
  shifted,
  tilted,
  video,
  white,
  WINDOW,
} from '../test/stats/sources.js';
import { exactFgn } from '../test/support/exact-fgn.js';

const runs = Number(process.argv[2] ?? 200);
const wanted = process.argv[3] ?? '';

const fgn = (hurst, random) => exactFgn(hurst, WINDOW, random);

const SOURCES = [
  ...[0.55, 0.6, 0.7, 0.8, 0.9].map((hurst) => [`fGn ${hurst}`, hurst, (random) => fgn(hurst, random)]),
  ['fGn 0.8, 1,000 slots', 0.8, (random) => exactFgn(0.8, 1000, random)],
  ['fGn 0.8, 10% lost', 0.8, (random) => lose(fgn(0.8, random), 0.1, random)],
  ['fGn 0.8, 50% lost', 0.8, (random) => lose(fgn(0.8, random), 0.5, random)],
  ['fGn 0.8, 30% lost in runs of 100', 0.8, (random) => lose(fgn(0.8, random), 0.3, random, 100)],
  ['fGn 0.8, one gap of 40%', 0.8, (random) => fgn(0.8, random).fill(NaN, 2000, 5277)],
  ['Poisson at rate 20 + 2 × fGn 0.7', 0.7, (random) => poissonFgn(0.7, 20, 2, random)],
  ['Poisson at rate 20 + 5 × fGn 0.85', 0.85, (random) => poissonFgn(0.85, 20, 5, random)],
  ['Sessions, shape 1.4, from 1 slot', 0.8, (random) => sessions(1.4, 1, 2, random)],
  ['Sessions, shape 1.6, from 10 slots', 0.7, (random) => sessions(1.6, 10, 1, random)],
  ['12-frame groups on fGn 0.8', 0.8, (random) => video(0.8, random)],
  ['White noise', 0.5, white],
  ['Poisson, rate 0.02', 0.5, (random) => new Float64Array(WINDOW).map(() => random.poisson(0.02))],
  ...[0.3, 0.6, 0.9, 0.99].map((decay) => [`AR(1) ${decay}`, 0.5, (random) => ar1(decay, random)]),
  ['AR(1) 0.9, 30% lost', 0.5, (random) => lose(ar1(0.9, random), 0.3, random)],
  ['MMPP, rates 5 and 20', 0.5, (random) => mmpp([5, 20], [0.01, 0.1], random)],
  ['MMPP, rates 4 and 5', 0.5, (random) => mmpp([4, 5], [0.02, 0.02], random)],
  ['MMPP, stays of 500 slots', 0.5, (random) => mmpp([2, 4], [0.002, 0.002], random)],
  ['White noise, trend of 0.5 σ', 0.5, (random) => tilted(white(random), 0.5)],
  ['fGn 0.7, trend of 3 σ', 0.7, (random) => tilted(fgn(0.7, random), 3)],
  ['White noise, shift of 0.2 σ midway', 0.5, (random) => shifted(white(random), 0.2, 0.5)],
  ['White noise, shift of 10 σ at 99%', 0.5, (random) => shifted(white(random), 10, 0.99)],
  ['fGn 0.7, shift of 1 σ at 30%', 0.7, (random) => shifted(fgn(0.7, random), 1, 0.3)],
];

const percent = (flags) => `${Math.round(100 * average(flags))}%`;

console.log('| Source | H | Whittle RMSE | Wavelet RMSE | Headline mean | Covered | Width | Period found | Warnings |');
console.log('|---|---|---|---|---|---|---|---|---|');
for (const [index, [name, truth, source]] of SOURCES.entries()) {
  if (!name.includes(wanted)) continue;
  const random = seededRandom(index);
  const samples = Array.from({ length: runs }, () => describeSample(source(random)));
  const estimates = samples.map(({ hurst }) => hurst);
  const error = (field) => Math.sqrt(average(estimates.map((estimate) => (estimate[field] - truth) ** 2))).toFixed(4);
  const warnings = samples.map(codes);
  const cells = [
    name,
    truth,
    error('whittle'),
    error('wavelet'),
    average(estimates.map(({ value }) => value)).toFixed(3),
    percent(estimates.map(({ low, high }) => low <= truth && truth <= high)),
    average(estimates.map(({ low, high }) => high - low)).toFixed(3),
    percent(samples.map(({ periods }) => periods.length > 0)),
    [...new Set(warnings.flat())]
      .filter((code) => code !== 'missing-slots')
      .map((code) => `${code} ${percent(warnings.map((each) => each.includes(code)))}`)
      .join(', '),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
