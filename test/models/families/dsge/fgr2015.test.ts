import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { SolutionError } from '../../../../src/runtime/errors.js';
import { readData } from '../../../../src/data/read.js';
import { filterData } from '../../../../src/analysis/filtering/filter.js';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { loadModel } from '../../../../src/models/load.js';
import { projectPath } from '../../../support/folders.js';
import { describeWith, reference, referencePath } from '../../../support/requirements.js';
import { drawParameters, fgr2015Text } from './fgr2015-draws.js';
import { expectClose, readText, solveText, solveWith } from './support.js';

const model = loadModel(projectPath('models/fgr2015.yaml'));

describe('FGR2015', () => {
  const solver = new DsgeSolver(readText(fgr2015Text));
  const solutions = drawParameters(40).flatMap(({ regimes, transition }) => {
    try {
      return [solveWith(solver, regimes, transition)];
    } catch (error) {
      if (error instanceof SolutionError) return [];
      throw error;
    }
  });

  it('has twelve lagged variables, and the same exact zeros at all parameter values', () => {
    const zerosOf = ({ T, R }) =>
      JSON.stringify([T, R], (_, value) => (Array.isArray(value) ? value : value === 0));
    expect(solutions.length).toBeGreaterThan(20);
    expect(new Set(solutions.flatMap(({ matrices }) => matrices.map(zerosOf))).size).toBe(1);

    const [{ T }] = solutions[0].matrices;
    expect(solver.laggedStates).toHaveLength(12);
    expect(solver.states.filter((_, column) => T.some((row) => row[column] !== 0))).toEqual(
      solver.laggedStates,
    );
    expect(T[solver.states.indexOf('preference_shock')].filter((entry) => entry !== 0)).toHaveLength(1);
  });

  it('has one T for each policy regime', () => {
    for (const { matrices } of solutions) {
      expect(matrices.map(({ T }) => matrices.findIndex((other) => other.T === T))).toEqual([0, 0, 2, 2]);
    }
  });

  it('has R_DATA in proportion to the interest rate', () => {
    const [rate, observed] = ['interest_rate', 'R_DATA'].map((name) => solver.states.indexOf(name));
    for (const { matrices, steadyState } of solutions) {
      const rowOf = (state) =>
        [...matrices[0].T[state], ...matrices[0].R[state]].filter((entry) => entry !== 0);
      const ratios = rowOf(observed).map((entry, index) => entry / rowOf(rate)[index]);
      expectClose(
        ratios,
        ratios.map(() => 400 / steadyState[0][rate]),
        1e-14,
      );
    }
  });

  it('does not depend on what was solved before', () => {
    expect(solveWith(solver).matrices).toEqual(solveText(fgr2015Text).matrices);
  });

  it.each([
    [
      'rough starting values',
      'initval; capital = 3; output = 0.6; consumption = 0.4; investment = 0.1; rental_rate = 0.04; labour_demand = 0.3; marginal_utility = 2; wage_sum = 3; cost_sum = 6; revenue_sum = 7; end;',
    ],
    ['no starting values', ''],
  ])('has the steady state of its formulas when that is searched for from %s', (_, start) => {
    const searched = solveText(fgr2015Text.replace(/steady_state_model;[^]*?\nend;/, start));
    expectClose(searched.steadyState, solveWith(solver).steadyState, 1e-10);
  });

  // The radii are those of the independent implementation.
  it('is mean-square stable, and passes the test of uniqueness only with the stronger hawkish rule', () => {
    expect(model.solve().spectralRadius).toBeCloseTo(0.985, 3);
    expect(model.solve().warnings).toEqual([]);
    expect(model.solve({ parameters: { gamma_hawkish: 1.5 } }).warnings).toEqual([
      expect.stringMatching(/1\.00(1[5-9]|2[0-4])/),
    ]);
  });

  it('is indeterminate under the dovish rule alone', () => {
    expect(() => model.with({ pin: { policy: 'dovish', volatility: 'low' } }).solve()).toThrow(
      /fgr2015.mod:\d+:1: .*indeterminate/,
    );
  });
});

describeWith(reference, 'FGR2015 against the independent implementation', () => {
  const expected = JSON.parse(readFileSync(referencePath('reference', 'fgr2015-expected.json'), 'utf8'));
  const expectValues = (values, named, names) => {
    for (const [name, value] of Object.entries(named))
      expect(Math.abs(values[names.indexOf(name)] - value), name).toBeLessThan(1e-6);
  };

  it('has its steady state and regimes', () => {
    const { system, steadyState } = model.solve();
    expect(system.regimes).toEqual(expected.regimes);
    steadyState.forEach((levels) => expectValues(levels, expected.steadyState, system.states));
  });

  it.each(Object.entries(expected.filters))('has its estimates under %s', async (filter, figures) => {
    const data = await readData(referencePath('reference', 'fgr2015-sample.csv'));
    for (const [smoother, firstRow] of [
      ['paper', figures.smoothedPaperFirstRow],
      ['posterior', figures.smoothedPosteriorFirstRow],
    ]) {
      const result = await filterData(model, data, { filter, smoother, engine: 'wasm', threads: 1 });
      expect(Math.abs(result.logLikelihood - figures.logLikelihood)).toBeLessThan(1e-6);
      for (const [estimate, period, row] of [
        [result.updated, -1, figures.updatedLastRow],
        [result.smoothed, 0, firstRow],
      ]) {
        const { probabilities, ...states } = row;
        expectValues(estimate.states.at(period), states, result.states);
        expectClose(estimate.probabilities.at(period), probabilities, 1e-6);
      }
    }
  });
});
