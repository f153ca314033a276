import { expect } from 'vitest';
import { InputError } from '../../../../src/runtime/errors.js';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { readModFile } from '../../../../src/models/families/dynare/read.js';

/** Reads `m.mod` from text, or from a set of named texts. */
export function readText(files) {
  const texts = new Map(Object.entries(typeof files === 'string' ? { 'm.mod': files } : files));
  return readModFile('m.mod', (path, namedAt) => {
    if (!texts.has(path)) throw new InputError(`cannot read ${path}.`, namedAt);
    return texts.get(path);
  });
}

/** Solves with one regime for each set of overrides. */
export function solveWith(solver, regimes = [{}], transition = [[1]], options = {}) {
  const parameters = regimes.map((overrides) => solver.parameterValues(new Map(Object.entries(overrides))));
  return solver.solve(parameters, transition, options);
}

export const solveText = (files, regimes, transition) =>
  solveWith(new DsgeSolver(readText(files)), regimes, transition);

/** The typed error that the work must throw. */
export function errorOf(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error('No error was thrown.');
}

/** Compares nested arrays, relative to each expected number where that exceeds 1. */
export function expectClose(actual, expected, tolerance = 1e-11) {
  const [got, wanted] = [actual, expected].map((values) => [values].flat(Infinity));
  expect(got.length).toBe(wanted.length);
  const errors = wanted.map((value, index) => Math.abs(got[index] - value) / Math.max(1, Math.abs(value)));
  expect(errors.reduce((most, error) => Math.max(most, error), 0)).toBeLessThanOrEqual(tolerance);
}

/** [period][state][shock], for the first `count` states. */
export function impulseResponses({ T, R }, count, periods) {
  const responses = [R];
  while (responses.length < periods) {
    const last = responses.at(-1);
    responses.push(
      T.map((row) => R[0].map((_, shock) => row.reduce((sum, entry, k) => sum + entry * last[k][shock], 0))),
    );
  }
  return responses.map((response) => response.slice(0, count));
}
