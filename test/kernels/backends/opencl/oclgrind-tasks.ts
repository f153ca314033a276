// Run by oclgrind.slow.test.ts, in a process whose only OpenCL driver is Oclgrind: oclgrind-tasks.ts TASK [OLD NEW].
// It replaces the pattern OLD in the programs, and prints the device, the kernels and the log-likelihoods.
import { openOpenclEngine } from '../../../../src/kernels/backends/opencl/engine.js';
import { Library } from '../../../../src/kernels/backends/opencl/library.js';
import { openWasmEngine } from '../../../../src/kernels/backends/wasm/engine.js';
import { randomSystem, withInitial, withSchedule } from '../../oracle/random-systems.js';
import { fgr2015Experiment } from '../../suite/fgr2015.js';
import { drawSamples, drawTask, passOf, sweepOf, taskFor } from '../../suite/tasks.js';

const small = (seed, shape) => randomSystem(seed, { regimes: 2, states: 2, observables: 1, ...shape });
const draws = { samples: 2, length: 3, missing: 0.2 };
const filtering = (task) => (engine) => engine.filter(task);
const sweeping = (filters) => async (engine) => {
  const passes = filters.map((filter) => passOf(small(4), filter, 2));
  return (await engine.sweep(sweepOf(small(4), passes, { samples: 2, burnIn: 1 })))[0];
};

const wide = [
  [1e6, 0],
  [0, 1e6],
];
const diffuse = withInitial(small(5), { covariances: [wide, wide], diffuse: [0, 1] });

function papersTask(filter) {
  const { task } = fgr2015Experiment(filter, { samples: 1, length: 2 });
  return { ...task, estimates: ['updated', 'smoothed-paper', 'smoothed-posterior'], variances: false };
}

const TASKS = {
  // In two work-groups.
  likelihood: filtering(
    drawTask(small(1), 'imm(1)', { ...draws, samples: 17 }, { estimates: [], variances: false }),
  ),
  smoothing: filtering(drawTask(small(1), 'imm(1)', draws)),
  segments: filtering(
    taskFor(
      [2, 3].map((seed) => withSchedule(small(seed), seed, 3)),
      'gpb(2)',
      drawSamples(small(2), draws),
    ),
  ),
  diffuse: filtering(taskFor(diffuse, 'imm(1)', drawSamples(small(5), draws))),
  particles: filtering(
    drawTask(small(1), 'particle(2)', { ...draws, length: 2 }, { estimates: ['smoothed-posterior'] }),
  ),
  // This model is large enough for teams, and its 9 histories leave some of them idle in their second round.
  teams: filtering(
    drawTask(
      small(1, { regimes: 3, states: 5, observables: 2 }),
      'gpb(2)',
      { ...draws, length: 2 },
      { variances: false },
    ),
  ),
  ...Object.fromEntries(
    ['imm(1)', 'gpb(3)'].map((filter) => [filter, (engine) => engine.filter(papersTask(filter))]),
  ),
  sweep: sweeping(['imm(1)', 'known-regimes']),
  float32: sweeping(['gpb(1)']),
};

const [name, pattern, replacement] = process.argv.slice(2);
const kernels = new Set();
let workItems = 0;
const { create, status } = Library.prototype;
Library.prototype.create = function (call, ...inputs) {
  if (call === 'clCreateKernel') kernels.add(inputs[1]);
  if (call === 'clCreateProgramWithSource' && pattern)
    inputs[2] = inputs[2].map((text) => text.replace(new RegExp(pattern), replacement));
  return create.call(this, call, ...inputs);
};
// Oclgrind takes what kernels write for uninitialised in a buffer that has the address of a smaller, released one.
Library.prototype.status = function (call, ...inputs) {
  if (call === 'clEnqueueNDRangeKernel') workItems = Number(inputs[4].reduce((all, side) => all * side));
  return call === 'clReleaseMemObject' ? 0 : status.call(this, call, ...inputs);
};

const engine = await openOpenclEngine({
  threads: 1,
  layout: 'gpu',
  precision: name === 'float32' ? name : 'float64',
  tapeBytes: name === 'segments' ? 1 : undefined,
});
const wasm = await openWasmEngine({ threads: 1 });
const [actual, expected] = [await TASKS[name](engine), await TASKS[name](wasm)].map(({ logLikelihoods }) => [
  ...logLikelihoods,
]);
await Promise.all([engine.close(), wasm.close()]);
console.log(
  JSON.stringify({ device: engine.info.device, kernels: [...kernels], workItems, actual, expected }),
);
