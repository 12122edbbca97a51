import { ar1 } from './ar1.js';
import { fgn } from './fgn.js';
import { filteredNoise } from './filtered-noise/index.js';
import { mmpp2 } from './mmpp2/index.js';
import type { ModelFamily } from './model.js';
import { onoffCascade } from './onoff-cascade/index.js';
import { periodic } from './periodic/index.js';
import { poisson } from './poisson.js';
import { sessions } from './sessions/index.js';
import { tes } from './tes/index.js';

/** Every kind of model: the candidates of a forecast, and the kinds that a spec may name. */
export const FAMILIES: ModelFamily[] = [poisson, mmpp2, periodic, filteredNoise, ar1, fgn, onoffCascade, tes, sessions];
