import { range } from '../kernels/oracle/gaussian.js';
import { ENGINES } from '../kernels/suite/engines.js';
import { describeOnEngine } from '../kernels/suite/index.js';
import { combinationTests } from './suite.js';

const seedsFrom = (first, count) => range(count).map((index) => first + index);

await describeOnEngine('combinations on wasm', ENGINES.wasm, (engine) =>
  combinationTests(engine, seedsFrom(100, 120)),
);
