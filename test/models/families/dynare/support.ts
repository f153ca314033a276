import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { projectPath } from '../../../support/folders.js';
import { program } from '../../../support/requirements.js';
import { expectClose, impulseResponses } from '../dsge/support.js';

/** Each KIND.expected.json there holds what Dynare 5.3 gives for KIND.mod. */
export const casePath = (name) => projectPath('test/models/families/dynare/cases', name);

/** long_leads is read directly too, but takes seconds. */
export const DIRECT_KINDS =
  `estimated_params_only expectation_operator false_singular inverse_normal load_mat loglinear
  observation_trends param_setter repeated_unit_root script_sets_values`.split(/\s+/);
export const IMPORTED_KINDS =
  `external_function inline_solver log_of_negative matlab_arrays matlab_function matlab_loop
  params_loop steadystate_file steadystate_solver`.split(/\s+/);

export const EXAMPLES = '/usr/share/doc/dynare/examples';
export const DYNARE = [
  program('octave'),
  program('dynare-preprocessor', "Debian's dynare"),
  { name: "Debian's dynare-doc", present: existsSync(EXAMPLES) },
];

export const expectedOf = (kind) => JSON.parse(readFileSync(casePath(`${kind}.expected.json`), 'utf8'));

export function expectDynaresAnswer(
  model,
  kind,
  { variables, steadyState, irfCovariance } = expectedOf(kind),
) {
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
