import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { openWasmEngine } from '../../../src/kernels/backends/wasm/engine.js';
import { loadModel } from '../../../src/models/load.js';
import { createSimulator } from '../../../src/system/simulation/simulate.js';
import { chainRegimes } from '../../../src/system/system.js';
import { parseFilter } from '../../../src/kernels/filters/filters.js';
import { range, sum } from '../oracle/gaussian.js';
import { expectClose, TOLERANCES } from './expectations.js';

const VARIABLES = [
  'consumption',
  'capital',
  'output',
  'real_wage',
  'tobins_q',
  'investment',
  'labour_supply',
  'preference_shock',
  'labour_supply_shock',
  'technology_shock',
];

/** The paper's experiment, small: a task, its truth, and the RMSEs of a score relative to the steady state. */
export function fgr2015Experiment(filter, { samples, length }) {
  const { system, steadyState } = loadModel(
    fileURLToPath(new URL('../../../models/fgr2015.yaml', import.meta.url)),
  ).solve();
  const states = VARIABLES.map((name) => system.states.indexOf(name));
  const simulate = createSimulator(system, { states });
  const draws = range(samples).map((sample) => simulate({ seed: 1, sample, length }));
  const joined = (part) => draws.flatMap((draw) => [...draw[part]]);

  const task = {
    systems: [system],
    filter: parseFilter(filter),
    samples,
    length,
    observations: Float64Array.from(joined('observations')),
    regimePaths: Uint16Array.from(joined('regimes')),
    estimates: ['updated', 'smoothed-paper', 'smoothed-posterior'],
    states,
  };
  const chains = system.chains.map((chain, index) => {
    const regimeOf = chainRegimes(system.chains, index);
    return {
      size: chain.regimes.length,
      regimeOf,
      paths: task.regimePaths.map((regime) => regimeOf[regime]),
    };
  });
  const truth = { states: Float64Array.from(joined('states')), chains, windows: [{ from: 0, to: length }] };

  const units = [...states.map((state) => Math.abs(steadyState[0][state])), ...chains.map(() => 1)];
  const cells = task.estimates.length * units.length;
  const rmses = ({ squaredErrors }) =>
    range(cells).map(
      (cell) =>
        sum(range(samples).map((i) => Math.sqrt(squaredErrors[i * cells + cell]))) /
        samples /
        units[cell % units.length],
    );
  return { task, truth, rmses };
}

export async function expectRmsesOfWasm(engine, filter, size) {
  const { task, truth, rmses } = fgr2015Experiment(filter, size);
  const expected = await (await openWasmEngine({ threads: 1 })).score(task, truth);
  const actual = await engine.score(task, truth);
  expect(actual.failures).toEqual([]);
  const ratios = rmses(actual).map((rmse, cell) => rmse / rmses(expected)[cell]);
  // Known regimes leave no error in a chain, and so no ratio.
  const compared = ratios.filter((_, cell) => rmses(expected)[cell] > 1e-9);
  expect(compared.length).toBeGreaterThanOrEqual(24);
  expectClose(
    compared,
    compared.map(() => 1),
    TOLERANCES[engine.info.precision],
    'ratio of RMSEs',
  );
}
