import { describe, expect, it } from 'vitest';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { errorOf, expectClose, readText, solveText } from '../dsge/support.js';

const HEAD = 'var x;\nvarexo e;\nparameters rho;\nrho = 0.5;\n';
const MODEL = 'model;\nx = rho*x(-1) + e;\nend;\n';
const SHOCKS = 'shocks; var e; stderr 2; end;\n';
const CLEAN = HEAD + MODEL + SHOCKS;
const withEquation = (equation) => `${HEAD}model;\n${equation}\nend;\n`;

describe('a .mod file', () => {
  it.each([
    ['Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
    ['old Macintosh line ends', `% title\n${CLEAN}`.replaceAll('\n', '\r')],
    ['one line', CLEAN.replaceAll('\n', ' ')],
    [
      'keywords in capitals',
      CLEAN.replace(/varexo|var|parameters|model|end|shocks|stderr/g, (word) => word.toUpperCase()),
    ],
    [
      'comments of each kind',
      CLEAN.replace('rho = 0.5;', "rho = /* it's 0.9; \n */ 0.5; // rho = 1;\n% rho = 2; /*"),
    ],
    [
      'TeX and long names',
      CLEAN.replace('var x;', "var x ${x_{\\%}};$ (long_name='50% // more; (', unit=\"it's\");"),
    ],
    ['tags', CLEAN.replace('x = rho', "[name='a; b]', source='c']\nx = rho")],
    ['model options and no right side', `${HEAD}model(linear, use_dll); rho*x(-1) + e - x; end;${SHOCKS}`],
    [
      'MATLAB lines',
      `close all\nclc;\n${CLEAN}for i = 1:3\n  y = oo_.dr.ghx'; disp('a;%')\nend\nplot(1, ...\n x)\n`,
    ],
    ['a verbatim block', `${CLEAN}verbatim;\nif 1\n  model = 2;\nend\nend;\n`],
    [
      'a MATLAB variable in a formula',
      CLEAN.replace('rho = 0.5;', 'half = 1/2\nturn = 2*pi; rho = half*cos(turn);'),
    ],
    ['a parameter that is assigned twice', CLEAN.replace('rho = 0.5;', 'rho = 50; rho = rho/100;')],
    ['endval for a deterministic path', `${CLEAN}endval; e = 1; end; simul(periods=9); stoch_simul;`],
    ['endval after the solution', `${CLEAN}stoch_simul; endval; e = 1; end; stoch_simul;`],
    ['a second shocks block', `${HEAD}${MODEL}shocks; var e = 9; end; shocks; var e = 4; end;`],
    [
      'further experiments',
      `${CLEAN}stoch_simul;\nrho = 0.9;\nset_param_value('rho', 1)\nshocks; var e = 1; end;`,
    ],
  ])('with %s gives the clean result', (_, text) => {
    expect(solveText(text).matrices).toEqual([{ c_y: [], Z: [], g: [], c_alpha: [0], T: [[0.5]], R: [[2]] }]);
  });

  it('gets one note for all that was skipped', () => {
    const rest =
      'steady; check;\nestimated_params; rho, 0.5; end;\nstoch_simul(order=2) x;\nfigure\nplot(1)\nrho = 1;\nvarobs x;';
    const { notes, observables } = readText(CLEAN + rest);
    expect(notes).toEqual([
      'm.mod: skipped steady, check, estimated_params, stoch_simul(order=2); 2 lines of MATLAB (from line 12); ' +
        'the changes to rho that follow the first stoch_simul.',
    ]);
    expect(observables).toEqual(['x']);
    expect(readText(CLEAN).notes).toEqual([]);
  });

  it('has a measurement error that only estimated_params gives', () => {
    const rest = 'estimated_params; stderr e, 1; stderr x, inv_gamma_pdf, 0.1, inf; end; varobs x;';
    expect(solveText(CLEAN + rest).matrices[0]).toMatchObject({ g: [[0.1]], R: [[2]] });
    expect(readText(CLEAN + rest).notes[1]).toContain('give stderr x their values');
    expect(readText(`${CLEAN}${rest} shocks; var x = 1; end;`).notes).toHaveLength(1);
  });

  it('is told that Dynare ignores an assignment that follows one of MATLAB on its line', () => {
    const text = `${CLEAN}scale = 1; rho = 0.9;`;
    expect(solveText(text).matrices[0].T).toEqual([[0.9]]);
    expect(readText(text).notes).toEqual([expect.stringMatching(/to rho .* but not by Dynare/)]);
    for (const lines of ['scale = 1;\nrho = 0.9;', 'rho = 0.9; scale = 1;', 'a = 1; disp(a)\nrho = 0.9;'])
      expect(readText(CLEAN + lines).notes.join()).not.toContain('Dynare');
  });

  it('may use any names', () => {
    const text = CLEAN.replace(/\bx\b/g, '__proto__').replace(/rho/g, 'constructor');
    expect(solveText(text, [{ constructor: 0.25 }]).matrices[0].T).toEqual([[0.25]]);
  });

  it('has measurement errors where the shocks block names observables', () => {
    const [{ Z, g }] = solveText(`
      var x y z; varexo e; model; x = e; y = x; z = x; end;
      shocks; var e = 1; var z; stderr 2; var x = 9; corr x, z = 0.6; end;
      varobs z y x;`).matrices;
    expectClose(Z, [
      [0, 0, 1],
      [0, 1, 0],
      [1, 0, 0],
    ]);
    expectClose(g, [
      [2, 0],
      [0, 0],
      [1.8, 2.4],
    ]);
  });

  it('fixes a covariance at the end of the block that gives the correlation', () => {
    const head = 'var x y; varexo e u; parameters s; s = 2; model; x = e; y = u; end;';
    const text = `${head} shocks; var u = 9; end; shocks; corr e, u = 0.5; var e; stderr s; end; shocks; var e = 16; end;`;
    const covarianceWith = (overrides) => {
      const [{ R }] = solveText(text, [overrides]).matrices;
      return [R[0][0] ** 2, R[0][0] * R[1][0], R[1][0] ** 2 + R[1][1] ** 2];
    };
    expectClose(covarianceWith({}), [16, 3, 9]);
    expectClose(covarianceWith({ s: -4 }), [16, 6, 9]);

    const early = `${head} shocks; corr e, u = 0.5; end; shocks; var e = 1; var u = 1; end;`;
    expect(solveText(early).matrices[0].R[1]).toEqual([0, 1]);
    expect(readText(early).notes).toEqual([expect.stringContaining('of e and u has no effect')]);
    const negative = text.replace('var u = 9; end;', 'var u = -9; end;') + 'shocks; var u = 9; end;';
    expect(errorOf(() => solveText(negative)).message).toContain('rests on a variance that is negative');
  });

  it('may have perfectly correlated shocks', () => {
    const text =
      'var x y; varexo e u; model; x = e; y = u; end; shocks; corr e, u = -1; var e = 4; var u = 9; end;';
    expectClose(solveText(text).matrices[0].R, [
      [2, 0],
      [-3, 0],
    ]);
  });
});

describe('parameters', () => {
  const text = `var x; parameters b a c d unused;
    a = 1; b = 2*a; a = b + 1; c = a + d;
    model; x = c; end;`;
  const valuesWith = (overrides) =>
    Object.fromEntries(new DsgeSolver(readText(text)).parameterValues(new Map(Object.entries(overrides))));

  it('follow those that are overridden', () => {
    expect(valuesWith({})).toEqual({ a: 3, b: 2 });
    expect(valuesWith({ d: 10 })).toEqual({ a: 3, b: 2, c: 13, d: 10 });
    expect(valuesWith({ b: 5, d: 10 })).toEqual({ a: 6, b: 5, c: 16, d: 10 });
    expect(valuesWith({ a: 7, d: 10 })).toEqual({ a: 7, b: 2, c: 17, d: 10 });
  });

  it('are traced to the one that lacks a value', () => {
    expect(errorOf(() => solveText(text)).message).toBe('m.mod:1:25: the parameter "d" is given no value.');
  });

  it('are refused where long chains of assignments stand behind many of them', () => {
    const names = Array.from({ length: 1500 }, (_, index) => `p${index}`);
    const long = `${CLEAN}parameters ${names.join(' ')};\ns = rho;\n${'s = s + 1;\n'.repeat(1500)}`;
    const assignments = names.map((name) => `${name} = s;\n`);
    expect(errorOf(() => readText(long + assignments.join(''))).message).toMatch(
      /^m.mod:\d+:1: the parameters take more than 2,000,000 steps/,
    );
  });

  it('can be overridden where steady_state_model reads them before it sets them', () => {
    const halved = `${CLEAN}steady_state_model; x = 0; rho = rho/2; end;`;
    expect(solveText(halved, [{ rho: 0.2 }]).matrices[0].T).toEqual([[0.1]]);
  });

  it('can be set by steady_state_model, and then by nothing else', () => {
    const calibrated = `var x; varexo e; parameters target rho; target = 4;
      model; x = 1 + rho*x(-1) + e; end;
      steady_state_model; x = target; rho = 1 - 1/x; end;`;
    expect(solveText(calibrated, [{ target: 2 }]).matrices[0].T).toEqual([[0.5]]);
    expect(errorOf(() => solveText(calibrated, [{ rho: 0.1 }])).message).toMatch(/^m.mod:3:.*sets "rho"/);
  });
});

describe('a faulty .mod file', () => {
  it.each([
    ['', 'm.mod: there is no model block'],
    [
      withEquation('x = rho*x(-1) + * e;'),
      '6:17: syntax error: expected a number, a name or "(", but found "*"',
    ],
    [
      withEquation('x = rho*x(-1)\nx = e;'),
      '7:1: syntax error: expected ";" or an operator, but found "x". Is a semicolon missing at the end of line 6?',
    ],
    [withEquation('x = (rho*x(-1) + e;'), '6:19: syntax error: expected an operator or ")", but found ";"'],
    [withEquation('x = rho*x(-1) + e'), '6:17: a semicolon is missing before "end"'],
    [withEquation('x = rh0*x(-1) + e;'), '6:5: unknown name "rh0". Did you mean "rho"?'],
    [withEquation('x = rho*X(-1) + e;'), '6:9: unknown name "X". Did you mean "x"?'],
    [withEquation('x = rho(1 - x) + e;'), '6:5: a lead or lag must be a whole number'],
    [withEquation('x = expp(x(-1));'), '6:5: unknown function "expp"'],
    [withEquation('# y = x;\nx = y(-1);'), '7:5: the local variable "y" cannot have a lead or lag'],
    [withEquation('x = e; x = 2*e;'), '5:1: the model has 2 equations for 1 variable'],
    [withEquation('x = x(-1000000000);'), '6:5: a lead or lag may be at most 2,000'],
    [
      withEquation('x = x(-1400) + x(+1400);'),
      '5:1: with its long leads and lags the model has more than 2,000 variables',
    ],
    [
      withEquation(`x = ${'('.repeat(10_000)}e${')'.repeat(10_000)};`),
      '6:105: brackets are nested more than 100 deep',
    ],
    [withEquation('x = sqrt(e);'), '6:1: equation 1 has no finite derivative in e'],
    [
      `var y z;\n${withEquation('x = e;\nx(-1) = 0;\ny = z;')}`,
      '8:1: equation 1, equation 2 hold only 1 variable (x)',
    ],
    [`var y;\n${withEquation('x = e; x = 0;')}`, '1:5: no equation uses y'],
    [CLEAN.replace('var x;', 'var x'), '1:5: a semicolon is missing before "varexo"'],
    [
      CLEAN.replace('0.5;', '0.5'),
      '5:1: syntax error: expected ";" or an operator, but found "model". Is a semicolon missing at the end of line 4?',
    ],
    [CLEAN.replace('model;', 'model'), '5:1: "model" needs a semicolon'],
    [`${HEAD}${MODEL}steady\nshocks;\nvar e = 1;\nend;`, '8:1: "steady" needs a semicolon'],
    [`${HEAD}model;\nx = e;\n`, '5:1: this model block is never closed'],
    [`${CLEAN}/* open`, '9:1: this comment is never closed'],
    [`${CLEAN}parameters x;`, '9:12: "x" is already a variable, declared at m.mod:1:5'],
    [`${CLEAN}varobs y;`, '9:8: unknown variable "y"'],
    [`${CLEAN}x = 1;`, '9:1: "x" is a variable'],
    [CLEAN.replace('0.5', 'log(-1)'), '4:1: the parameter "rho" is not a finite number'],
    [
      CLEAN.replace('rho = 0.5;', 'parameters b; rho = b; b = 0.5;'),
      '4:15: "b" is used here before it has a value',
    ],
    [
      CLEAN.replace('rho = 0.5;', 'r = 0.5;\nr = fzero(@f, 1);\nrho = r;'),
      '6:7: "r" may get its value from MATLAB code at m.mod:5:1',
    ],
    [
      CLEAN.replace('rho = 0.5;', 'r = 0.5;\nif flag\nr = 0.6;\nend\nrho = r;'),
      '8:7: "r" may get its value from MATLAB code at m.mod:6:1',
    ],
    [
      `${CLEAN}shocks; var x = 1; end;`,
      '9:13: "x" is a variable, not a shock. For a measurement error, list it in varobs',
    ],
    [`${CLEAN}shocks; var e = -1; end;`, '9:9: the variance of "e" is negative'],
    [`${CLEAN}shocks; var e; end;`, '9:9: "var e;" needs "stderr VALUE;"'],
    [
      `${CLEAN}varexo u; shocks; var u = 1;\nvar e, u = 3; end;`,
      '10:1: the covariances of e, u are too large',
    ],
  ])('gets one message with its place and cause (%#)', (text, message) => {
    const error = errorOf(() => solveText(text));
    expect(error.message).toContain(message);
    expect(error.message).toMatch(/^m\.mod:[^\n]+$/);
  });

  it.each([
    ['ramsey_model', `${CLEAN}ramsey_model(planner_discount=0.99);`],
    ['varexo_det', `${CLEAN}varexo_det d;`],
    ['trend_var', `${CLEAN}trend_var(growth_factor=1.01) A;`],
    ['var(deflator)', `${CLEAN}var(deflator=A) y;`],
    ['partial_information', `${CLEAN}stoch_simul(partial_information);`],
    ['external_function', `${CLEAN}external_function(name=f);`],
    ['endval before stoch_simul', `${CLEAN}endval; e = 1; end; steady; stoch_simul;`],
    ['endval before estimation', `${CLEAN}endval; e = 1; end; estimation(datafile=d);`],
    ['filter_initial_state', `${CLEAN}filter_initial_state; x(0) = 1; end;`],
    ['Sigma_e', `${CLEAN}Sigma_e = [1];`],
    ['set_param_value', `${CLEAN}if flag, set_param_value('rho', 0.9), end`],
    ['M_.params', `${CLEAN}verbatim;\nM_.params(1) = 0.9;\nend;`],
    ['MATLAB condition', `${CLEAN}if flag\nrho = 0.9;\nend`],
    ['diff', withEquation('diff(x) = e;')],
    ['mcp', withEquation("[mcp='x > 0'] x = e;")],
    ['m_steadystate.m', { 'm.mod': CLEAN, 'm_steadystate.m': 'function' }],
  ])('is refused by name for %s', (name, files) => {
    const { message } = errorOf(() => readText(files));
    expect(message).toContain(name);
    expect(message).toContain('is not supported');
  });
});

describe('a MATLAB variable', () => {
  const after = (line) => `${CLEAN}s = 0.25;\n${line}\nrho = s*rho;`;

  it.each([
    'a = 2, s = f(3);',
    'a = f(1, 2), s = a',
    'absent_script',
    '[a, s] = deal(1, 2);',
    'if flag, a = 1, s(1, 1) = 3, end',
    'for (s = 1:3) a = 1; end',
    'load values',
    "a = 1, load('values.mat');",
    "run('values.m')",
    "eval('s = 3');",
  ])('is unknown after %s', (line) => {
    expect(errorOf(() => readText(after(line))).message).toContain(
      '"s" may get its value from MATLAB code at m.mod:10:',
    );
  });

  it.each([
    'a = f(s, 2), b = s;',
    'a(s, 1) = 2; b.s = 3;',
    '[a, b(s)] = deal(s == 1, s >= 2);',
    "d = load('values.mat');",
    "disp('a, load b')",
    'load values\ns = 0.25;',
  ])('is still known after %s', (line) => {
    expect(solveText(after(line)).matrices[0].T).toEqual([[0.125]]);
  });
});

describe('after steady', () => {
  const head = `var y; varexo e; parameters rho size report; rho = 0.5; size = 1;
    model; y = 1 + rho*y(-1) + e; end; initval; y = 7; end; shocks; var e = 1; end;\n`;
  const reset = 'steady_state_model; y = 2; size = 3; end;';

  it.each([
    ['y', 'steady; shocks; var e; stderr 0.01*y; end;'],
    ['y', 'steady; rho = 1/y;'],
    ['y', 'steady; level = y;\nsize = 1/level; rho = size;'],
    ['y', 'steady; initval; e = y; end;'],
    ['y', 'steady; initval; y = 2*y; end; rho = 1/y;'],
    ['size', `${reset} steady; rho = size/10;`],
    ['size', `steady; rho = size/10; ${reset}`],
  ])('a model that depends on the new value of %s is refused: %s', (name, rest) => {
    const { message } = errorOf(() => readText(head + rest));
    expect(message).toMatch(/^m.mod:3:\d+: /);
    expect(message).toContain(`the value that "steady" gives to "${name}" is not supported`);
  });

  it.each([
    ['steady; report = y;', 1],
    ['steady; initval; y = 2*y; end;', 1],
    ['shocks; var e; stderr y; end; steady;', 7],
    ['steady; initval; y = 4; end; shocks; var e; stderr y; end;', 4],
    ['steady; shocks; var e; stderr y; end; shocks; var e = 4; end;', 2],
    [`${reset} steady; shocks; var e; stderr size; end;`, 3],
    [`${reset} steady; size = 5; rho = size/10;`, 1],
    ['steady; stoch_simul; rho = y;', 1],
  ])('a model that is known all the same is read: %s', (rest, deviation) => {
    expect(solveText(head + rest).matrices[0]).toMatchObject({ T: [[0.5]], R: [[deviation]] });
  });

  it('a parameter that reports the steady state has no value, not a wrong one', () => {
    const values = new DsgeSolver(readText(`${head}steady; report = y;`)).parameterValues(new Map());
    expect([...values.keys()]).toEqual(['rho', 'size']);
  });
});
