import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { projectPath } from '../../../support/folders.js';
import { expectClose, impulseResponses } from '../dsge/support.js';

/** Each KIND.expected.json there holds what Dynare 5.3 gives for KIND.mod. */
export const casePath = (name) => projectPath('test/models/families/dynare/cases', name);

export const expectedOf = (kind) => JSON.parse(readFileSync(casePath(`${kind}.expected.json`), 'utf8'));

export function expectDynaresAnswer(model, kind) {
  const { variables, steadyState, irfCovariance } = expectedOf(kind);
  const solution = model.solve({ purpose: 'simulation' });
  expect(model.states).toEqual(variables);
  expectClose(solution.steadyState[0].slice(0, variables.length), steadyState, 1e-6);
  const responses = impulseResponses(solution.system.matrices[0], variables.length, 5);
  for (const [horizon, expected] of Object.entries(irfCovariance)) {
    const rows = responses[horizon];
    const size = Math.max(...irfCovariance[0].flat().map(Math.abs));
    expectClose(
      rows.map((a) => rows.map((b) => a.reduce((sum, value, at) => sum + value * b[at], 0) / size)),
      expected.map((row) => row.map((value) => value / size)),
      1e-6,
    );
  }
}
