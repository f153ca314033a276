import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FUNCTIONS } from '../../../../src/models/expressions/functions.js';
import { loadModel, modelFromRecipe } from '../../../../src/models/load.js';
import { errorOf, expectClose, solveText } from '../dsge/support.js';
import { casePath, DIRECT_KINDS, IMPORTED_KINDS, expectDynaresAnswer } from './support.js';

const HEAD = 'var x; varexo e; parameters rho; rho = 0.5;\nmodel; x = rho*x(-1) + e; end;\n';
/** Holds the scalars disc and pers. */
const MAT = readFileSync(casePath('load_mat_values.mat')).toString('base64');
/** Holds the vector best, which is 0.6 and 0.7. */
const VECTOR = readFileSync(casePath('fitted.mat')).toString('base64');
const { pers } = loadModel(casePath('load_mat.mod')).parameters;
const rhoAfter = (lines, files = {}) => solveText({ 'm.mod': HEAD + lines, ...files }).matrices[0].T[0][0];

describe("Dynare's answer", () => {
  it.each(DIRECT_KINDS)('is ours for %s, also from the recipe', (kind) => {
    const { recipe } = loadModel(casePath(`${kind}.mod`));
    expectDynaresAnswer(modelFromRecipe(JSON.parse(JSON.stringify(recipe))), kind);
  });

  it.each(IMPORTED_KINDS)('needs import for %s, and the refusal says so', (kind) => {
    expect(errorOf(() => loadModel(casePath(`${kind}.mod`)).solve()).message).toContain('regimelab import');
  });
});

describe('MATLAB that is followed', () => {
  it.each([
    ["set_param_value('rho', 0.1); set_param_value('rho', rho/2)", {}, 0.05],
    ["set_param_value('rho', 0.1)\nrho = 2*rho;", {}, 0.2],
    ["verbatim;\nr = 0.3;\nset_param_value('rho', r);\nend;", {}, 0.3],
    ['par.r = 0.3;\nrho = par.r;', {}, 0.3],
    ["load('v.mat', 'pers');\nrho = pers;", { 'v.mat': MAT }, pers],
    ["s = load('sub\\v');\nset_param_value('rho', s.pers(1, 1));", { 'sub/v.mat': MAT }, pers],
    ["clc; cd('sub'); load v.mat; cd ..\nrho = pers;", { 'sub/v.mat': MAT }, pers],
    ['load v.mat;\nvalues = best;\nrho = values(2);', { 'v.mat': VECTOR }, 0.7],
    ["s = load('v');\np.own = s;\nv = p.own.best;\nrho = v(1);", { 'v.mat': VECTOR }, 0.6],
    ['a.r = 0.3;\nb = a;\na.r = 0.9;\nrho = b.r;', {}, 0.3],
    ['shown = sum([rho;rho;rho]);\nrho = 0.2;', {}, 0.2],
    ["title = 'one; rho = 0.9;';", {}, 0.5],
    ["title = 'one'; rho = 0.9;", {}, 0.9],
    ['values;', { 'values.m': 'rho = 0.9;' }, 0.5],
    ["values\nset_param_value('rho', rho)", { 'values.m': 'rho = 0.9; % so\r\n%{\r\nrho = 0;\r\n%}' }, 0.9],
    [
      "addpath('lib');\nrun values",
      { 'lib/values.m': 'inner', 'inner.m': "set_param_value('rho', 0.2)" },
      0.2,
    ],
  ])('sets what Dynare would: %s', (lines, files, rho) => {
    expect(rhoAfter(lines, files)).toBeCloseTo(rho, 14);
  });

  it.each([
    ['r = 0.1;\nvalues\nrho = r;', { 'values.m': 'if flag\nr = 0.2;\nend' }],
    ['r = 0.1;\nvalues\nrho = r;', { 'values.m': 'if flag, return, end\nr = 0.2;' }],
    ['r = 0.1;\nif flag\nvalues\nend\nrho = r;', { 'values.m': 'r = 0.2;' }],
    ['r = 0.1;\nf(2)\nrho = r;', { 'f.m': "function f(x)\nassignin('base', 'r', x)" }],
    ['values', { 'values.m': 'M_.params(1) = 0.2;' }],
    [
      'y = f(2);',
      { 'f.m': 'function y = f(x)\ny = g(x);', 'g.m': "function y = g(x)\nset_param_value('rho', x)" },
    ],
    ['par.r = 0.3;\npar = f(par);\nrho = par.r;', {}],
    ['addpath(genpath(pwd));\nvalues', {}],
    ['[ys, M_.params] = f(1);', {}],
    ['options_.loglinear = 1;', {}],
    ['oo_.steady_state(1) = 9;', {}],
    ['M_.Sigma_e(1, ... the column follows\n 1) = 4;', {}],
    ['r = 0;\nr++;\nrho = r/2;', {}],
    ["run(fullfile('lib', 'values.m'));", {}],
    ["feval('f');", { 'f.m': 'function f\nglobal M_\nM_.params(1) = 0.2;' }],
  ])('is refused where it cannot be: %s', (lines, files) => {
    expect(errorOf(() => rhoAfter(lines, files)).message).toMatch(/^\w+\.m(od)?:\d+:\d+: .*regimelab import/);
  });

  it('has its own pi, where the model has a variable of that name', () => {
    const text = 'var pi; varexo e; parameters rho;\nr = pi/4;\nrho = r;\nmodel; pi = rho*pi(-1) + e; end;';
    expect(solveText(text).matrices[0].T[0][0]).toBeCloseTo(Math.PI / 4, 14);
  });

  it('ends where a script calls itself', () => {
    expect(errorOf(() => rhoAfter('again', { 'again.m': 'again' })).message).toContain('without end');
  });
});

it('norminv undoes normcdf, far into the tail', () => {
  const [{ apply: norminv }, { apply: normcdf }] = ['norminv', 'normcdf'].map((name) => FUNCTIONS.get(name));
  for (const x of [-30, -8, -1, -1e-3, 0, 0.4, 3]) expect(norminv(normcdf(x))).toBeCloseTo(x, 11);
  expect(norminv(0.975, 1, 2)).toBeCloseTo(1 + 2 * 1.959963984540054, 13);
  expect([0, 1, 2, -1].map((p) => norminv(p))).toEqual([-Infinity, Infinity, NaN, NaN]);
});

it('EXPECTATION is what a variable for it gives, with steady_state_model too', () => {
  const text = (declared, equations, steady) => `var x y ${declared}; varexo e; parameters a; a = 0.8;
    model; log(x) = a*log(x(-1)) + e; # m = x(+1)^2*x; ${equations} end;
    steady_state_model; x = 1; y = 1; ${steady} end; shocks; var e = 1; end;`;
  const [ours, byHand] = [
    text('', 'y = expectation(-2)(m);', ''),
    text('h', 'h = x(+3)^2*x(+2); y = h(-2);', 'h = 1;'),
  ].map((file) => solveText(file).matrices[0]);
  expectClose([ours.T, ours.R, ours.c_alpha], [byHand.T, byHand.R, byHand.c_alpha]);
});
