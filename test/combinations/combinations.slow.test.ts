import { range } from '../kernels/oracle/gaussian.js';
import { ENGINES } from '../kernels/suite/engines.js';
import { describeOnEngine } from '../kernels/suite/index.js';
import { combinationTests } from './suite.js';

const seedsFrom = (first, count) => range(count).map((index) => first + index);
/** Most of the time goes into compiling, so a case takes one path in so many, and the next case another. */
const inTurn = (every) => (seed, path, paths) => (seed + path) % Math.min(every, paths) === 0;

await describeOnEngine('combinations on wasm', ENGINES.wasm, (engine) =>
  combinationTests(engine, seedsFrom(100, 300), inTurn(2)),
);

const COMPILED = {
  native: seedsFrom(400, 6),
  'opencl in the cpu layout': seedsFrom(410, 3),
  'opencl in the gpu layout': seedsFrom(420, 3),
};

for (const [name, seeds] of Object.entries(COMPILED)) {
  await describeOnEngine(`combinations on ${name}`, ENGINES[name], (engine) =>
    combinationTests(engine, seeds, inTurn(Infinity)),
  );
}
