import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadModel } from '../../../../src/models/load.js';
import { projectPath, scratchFolder } from '../../../support/folders.js';
import { damagedCopies, outcomeOf } from '../damage.js';
import { solveText } from '../dsge/support.js';
import { casePath } from './support.js';

const RUNS = 300;

const FRAGMENTS =
  String.raw`; , = ( ) [ ] { } # @{ @# ' " $ % // /* */ ^ - * / : 0 1 -1 1e308 1e-320 (+1) (-2) (-6000) ... \\ end; model;
  var varexo varobs shocks; stderr corr steady_state( log( sqrt( [static] initval; steady_state_model; verbatim; if
  __proto__ constructor é 😀 @#for @#if @#else @#endif @#endfor @#define @#include in when
  load cd addpath run choices set_param_value( EXPECTATION( estimation( estimated_params; beta_pdf inf . return function`.split(
    /\s+/,
  );

const fileText = (name) => readFileSync(projectPath(`test/models/families/dsge/files/${name}.mod`), 'utf8');
const BESIDE = {
  'choices.m': "% Scales.\nhalf = 1/2; clc\nif flag, other = [1 2; 3 4]'; end\nchosen.scale = 2*half;\n",
  'values.mat': readFileSync(casePath('load_mat_values.mat')).toString('base64'),
};

const TRANSITION = [
  [0.9, 0.1],
  [0.2, 0.8],
];

const outcomeWith = (files, regimes) =>
  outcomeOf(files, () => {
    const solution =
      regimes === 1
        ? solveText(files)
        : solveText(files, [{}, { rho: 0.5, phi: 0.9, share: 0.1 }], TRANSITION);
    solution.uniquenessWarnings();
    return [solution.steadyState, solution.matrices.map(Object.values)];
  });

it.each(['timing', 'fiscal', 'macros', 'estimated'])(
  'damaged copies of %s.mod give a finite solution or one clear error',
  (name) => {
    const outcomes = damagedCopies(fileText(name), FRAGMENTS, { seed: 5, numRuns: RUNS }).map((text, run) =>
      outcomeWith({ ...BESIDE, 'm.mod': text }, 1 + (run % 2)),
    );
    expect(new Set(outcomes)).toEqual(new Set(['solved', 'refused']));
  },
);

it('damaged copies of a script give a finite solution or one clear error', () => {
  const files = { ...BESIDE, 'm.mod': fileText('estimated') };
  const outcomes = damagedCopies(BESIDE['choices.m'], FRAGMENTS, { seed: 6, numRuns: RUNS / 2 }).map((text) =>
    outcomeWith({ ...files, 'choices.m': text }, 1),
  );
  expect(new Set(outcomes)).toEqual(new Set(['solved', 'refused']));
});

it('other encodings and line ends of a file and its script give the same model', () => {
  const modelWith = (save) => {
    const folder = scratchFolder({
      'm.mod': save(`// Café\n${fileText('estimated')}`),
      'choices.m': save(`% Café\n${BESIDE['choices.m']}`),
      'values.mat': Buffer.from(BESIDE['values.mat'], 'base64'),
    });
    const model = loadModel(join(folder, 'm.mod'));
    return JSON.stringify([model.solve().system, model.estimation]).replaceAll(folder, '');
  };
  const clean = modelWith((text) => text);
  expect(clean).toContain('"firstRow":3');
  for (const save of [
    (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1'),
    (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    (text) => `\ufeff${text.replaceAll('\n', '\r').trimEnd()}`,
  ])
    expect(modelWith(save)).toBe(clean);
});
