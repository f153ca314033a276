// npm run bench [-- PART...]: each figure is a ratio of medians, from runs that take turns on the same threads.
import { cpus } from 'node:os';
import { secondsOf } from '../dist/analysis/benchmark/timing.js';
import { benchAutoregressions } from './autoregressions.js';
import { benchBands } from './bands.js';
import { benchDiffuse } from './diffuse.js';
import { benchGradient } from './gradient.js';
import { benchHost } from './host.js';
import { benchKernels, benchOrders } from './kernels.js';
import { benchLargeModel } from './large-model.js';
import { benchAgreement, benchLikelihood } from './likelihood.js';
import { benchParticles } from './particles.js';
import { benchPosterior } from './posterior.js';
import { benchExperiments, benchScaling } from './processes.js';
import { benchPython } from './python.js';
import { benchSmetsWouters, benchUsPosterior, benchVarPosterior } from './real-size.js';
import { THREADS } from './setting.js';
import { benchOutside, benchScores } from './scores.js';
import { benchSparse } from './sparse.js';
import { benchRadar } from './radar.js';
import { benchStartUp } from './start-up.js';
import { benchStudies } from './studies.js';
import { benchTracks } from './tracks.js';

const PARTS: Record<string, () => Promise<void>> = {
  kernels: benchKernels,
  orders: benchOrders,
  particles: benchParticles,
  experiments: benchExperiments,
  host: benchHost,
  scores: benchScores,
  outside: benchOutside,
  'large-model': benchLargeModel,
  sparse: benchSparse,
  gradient: benchGradient,
  diffuse: benchDiffuse,
  posterior: benchPosterior,
  likelihood: benchLikelihood,
  bands: benchBands,
  agreement: benchAgreement,
  'posterior-us': benchUsPosterior,
  'posterior-smets-wouters': benchSmetsWouters,
  'posterior-var': benchVarPosterior,
  autoregressions: benchAutoregressions,
  'start-up': benchStartUp,
  python: benchPython,
  studies: benchStudies,
  tracks: benchTracks,
  radar: benchRadar,
  scaling: benchScaling,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model.trim()}, ${THREADS} threads, Node ${process.versions.node}\n`);
for (const name of wanted) console.log(`Part ${name} took ${Math.round(await secondsOf(PARTS[name]))} s.\n`);
