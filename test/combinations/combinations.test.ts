import { expect, it } from 'vitest';
import { range } from '../kernels/oracle/gaussian.js';
import { ENGINES } from '../kernels/suite/engines.js';
import { describeOnEngine } from '../kernels/suite/index.js';
import { drawCase, FEATURES } from './features.js';
import { PATHS } from './paths.js';
import { combinationTests } from './suite.js';

/** Few cases forecast a switching regression from its own forecasts, so the first that does joins the others. */
const feedsBack = ({ memory, lagRows, options, regimes }) =>
  memory === 0 && lagRows > 0 && options.forecast > 1 && regimes.length > 1;
const SEEDS = [...new Set([...range(29), range(1000).find((seed) => feedsBack(drawCase(seed)))])];

await describeOnEngine('combinations on wasm', ENGINES.wasm, (engine) => combinationTests(engine, SEEDS));

it('has every feature and every path in some case', () => {
  const drafts = SEEDS.map(drawCase);
  expect(
    Object.keys(FEATURES).filter((name) => !drafts.some(({ features }) => features.includes(name))),
  ).toEqual([]);
  expect(Object.keys(PATHS).filter((name) => !drafts.some(PATHS[name].serves ?? Boolean))).toEqual([]);
});
