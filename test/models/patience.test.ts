import { expect, it, onTestFinished, vi } from 'vitest';
import { DsgeSolver } from '../../src/models/families/dsge/solver.js';
import { modelOf } from './support.js';

it('waits for a wandering iteration, unless it is asked not to', () => {
  const model = modelOf('equations: m.mod', {
    'm.mod': `var x; varexo e; parameters rho; rho = 0.5;
      model; x = rho*x(-1) + e; end; shocks; var e = 1; end; varobs x;`,
  });
  const solve = vi.spyOn(DsgeSolver.prototype, 'solve');
  onTestFinished(() => solve.mockRestore());
  const isPatient = (solved, options) => {
    solve.mockClear();
    solved.solve(options);
    return solve.mock.lastCall[2].patient;
  };

  expect(isPatient(model)).toBe(true);
  expect(isPatient(model, { keep: ['x'], purpose: 'simulation' })).toBe(true);
  expect(isPatient(model.with({ parameters: { rho: 0.6 } }))).toBe(true);
  expect(isPatient(model, { parameters: { rho: 0.6 } })).toBe(true);
  expect(isPatient(model, { parameters: { rho: 0.6 }, impatient: true })).toBe(false);
});
