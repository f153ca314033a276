import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../../src/index.js';
import { errorOf, expectClose } from '../dsge/support.js';
import { ECONOMY, loadFiles } from './support.js';

const EQUIVALENT = {
  'm.yaml': `equations: m.mod
log_variables: [Y_H, C_H, Y_F, C_F]
chains:
  risk: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { low: { sigma: 0.1 }, high: { sigma: 0.3 } } }`,
  'm.mod': `var A_H Y_H C_H A_F Y_F C_F; varexo E_H E_F; parameters sigma; sigma = 0; varobs Y_H C_H;
model;
  A_H = 0.5*A_H(-1) + 0.1*A_H(-2) + sigma*E_H;
  Y_H = exp(A_H)*0.25;
  C_H = 0.2*(Y_H(+1)/0.25)^0.8*(Y_H(+2)/0.25)^0.5;
  A_F = 0.5*A_F(-1) + 0.1*A_F(-2) + sigma*E_F;
  Y_F = exp(A_F)*0.5;
  C_F = 0.4*(Y_F(+1)/0.5)^0.8*(Y_F(+2)/0.5)^0.5;
end;
shocks; var E_H = 1; var E_F = 1; var Y_H; stderr 0.01; var C_H; stderr 0.02; corr Y_H, C_H = -0.5; end;`,
};

function expectSameSolution(model, other) {
  const [ours, theirs] = [model, other].map((one) => one.solve());
  const numbersOf = ({ system, steadyState }) => [
    system.matrices.map(Object.values),
    system.transition,
    steadyState,
  ];
  expect(ours.system.states).toEqual(theirs.system.states);
  expectClose(numbersOf(ours), numbersOf(theirs), 1e-9);
}

const SMALL = `@endogenous x
@exogenous e
@parameters rho s_tp_1_2 s_tp_2_1
@parameters(s,2) mu
@observables x
@model
x = mu + rho*x{-1} + e;
@parameterization
rho, 0.5; mu(s,1), 1; mu(s,2), -1; s_tp_1_2, 0.1; s_tp_2_1, 0.3;
`;

describe('a RISE file', () => {
  const withTerms = (terms) => loadFiles({ 'm.rs': SMALL.replace('rho*x{-1}', `rho*x{-1}\n${terms}\n`) });
  const lagOf = (terms) => withTerms(terms).solve().system.matrices[0].T[0][0];

  it.each([
    ['%{\n%{\nold\n%}\n+ 0.1*x{-1}\n%}', 0.5],
    ['%{-2} was here\n+ 0.1*x{-1}\n%{\n+ 0.2*x{-1}\n%}', 0.6],
    ['%{ + 0.2*x{-1} %} + 0.1*x{-1}', 0.6],
    ["@if any(strcmp('a', {'b', 'a'}))\n+ 0.1*x{-1}\n@end", 0.6],
    ["@if any(strcmp('c', {'b', 'a'}))\n+ 0.1*x{-1}\n@end", 0.5],
  ])('reads %j as MATLAB would', (terms, lag) => {
    expect(lagOf(terms)).toBeCloseTo(lag, 12);
  });

  it('does not take strcmp with a list for false', () => {
    expect(errorOf(() => withTerms("@if strcmp('a', {'a'})\n@end")).message).toMatch(/m\.rs:8: .*ismember/);
  });

  it('has the solution of the equivalent .mod file', () => {
    const model = loadFiles(ECONOMY);
    expectSameSolution(model, loadFiles(EQUIVALENT));
    expect(model.chains).toEqual([{ name: 'risk', regimes: ['risk_1', 'risk_2'] }]);
    expect(model.notes).toEqual([]);
  });

  it('is bundled as an example, with two chains', () => {
    expectSameSolution(loadModel('examples/switching-policy.rs'), loadModel('examples/new-keynesian'));
  });

  it.each([
    ['@log_variables Y_H C_H', ['Y_H', 'C_H']],
    ['@level_variables A_H A_F C_F', ['Y_H', 'C_H', 'Y_F']],
    ['@level_variables @all_but Y_F', ['Y_F']],
    ['@endogenous(log) C_F', ['C_F']],
  ])('takes its logs from %s', (line, logs) => {
    const text = ECONOMY['m.rs'].replace(/@log_vars.*/, line);
    expect(loadFiles({ ...ECONOMY, 'm.rs': text }).logVariables).toEqual(logs);
  });

  it('takes values from a model file, under the names that a driver would use', () => {
    const bare = SMALL.slice(0, SMALL.indexOf('@parameterization'));
    const values = 'rho: 0.5, mu_s_1: 1, mu_s_2: -1, s_tp_1_2: 0.1, s_tp_2_1: 0.3';
    const model = loadFiles({ 'm.yaml': `equations: m.rs\nparameters: { ${values} }`, 'm.rs': bare });
    expectSameSolution(model, loadFiles({ 'm.rs': SMALL }));
    const { system } = model.solve({ parameters: { mu_s_2: 4 } });
    expectClose(
      system.matrices.map(({ c_alpha }) => c_alpha),
      [1, 4],
    );
    expectClose(system.transition, [0.9, 0.1, 0.3, 0.7]);
  });

  it('keeps the steady state that its block chooses in each regime, where many fit', () => {
    const text = `${SMALL.replace(/x = .*/, 'x - $(x) = rho*(x{-1} - $(x)) + e;')}@steady_state_model x = 3*mu;`;
    const model = loadFiles({ 'm.yaml': 'equations: m.rs\nexpansion: regimes', 'm.rs': text });
    expectClose(model.solve().steadyState, [3, -3]);
  });

  it('reads an observed exogenous variable from the data', () => {
    const text = SMALL.replace('@exogenous e', '@exogenous z e')
      .replace('@observables', '$& z')
      .replace('+ e;', '+ 2*z + e;');
    const model = loadFiles({ 'm.rs': text });
    const { system } = model.solve({ regressors: [[1], [5]] });
    expect([model.regressors, model.observables, system.shocks]).toEqual([['z'], ['x'], ['e']]);
    expectClose(system.schedule.c_alpha, [3, 1, 11, 9]);
    expectClose(system.matrices[1].R, [1]);
  });

  it('gives the same model in other encodings and with other line ends', () => {
    const clean = loadFiles(ECONOMY).solve().system;
    for (const save of [
      (text) => Buffer.from(`% Café\n${text}`.replaceAll('\n', '\r\n'), 'latin1'),
      (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
      (text) => `\ufeff${text.replaceAll('\n', '\r').trimEnd()}`,
    ]) {
      const files = {
        ...ECONOMY,
        'm.rs': save(ECONOMY['m.rs']),
        'parts/names.rs': save(ECONOMY['parts/names.rs']),
      };
      expect(loadFiles(files).solve().system).toEqual(clean);
    }
  });

  it.each([
    [
      '@model',
      '@planner_objective{discount=0.99} x^2;\n@model',
      /m\.rs:6:1: optimal policy is not supported/,
    ],
    ['@model', '@model\n? x >= 0;', /m\.rs:7:1: an occasionally binding constraint/],
    [
      '@model',
      '@model\n! s_tp_1_2 = x^2;',
      /"s_tp_1_2" is either declared under @parameters, or given by a "!" equation/,
    ],
    [' s_tp_2_1\n', '\n', /m\.rs:4:1: the chain "s" needs the parameter "s_tp_2_1"/],
    ['rho s_', 'rho s_tp_1_1 s_', /m\.rs:3:17: "s_tp_1_1" follows from the rest of its row/],
    ['mu(s,2)', 'mu(s,3)', /m\.rs:9:23: "mu" switches, and its values are mu\(s,1\) to mu\(s,2\)/],
    ['mu(s,2), -1;', '', /m\.rs:4:\d+: .*"mu_s_2" is given no value/],
    ['s_tp_2_1, 0.3', 's_tp_2_1, 1.3', /m\.rs:4:1: .*from regime "s_2"/],
    ['rho, 0.5;', 'rho, 0.5; rho, 1;', /m\.rs:9:11: "rho" has a value above/],
    ['+ e;', '+ e', /m\.rs:7:1: this statement does not end with a semicolon/],
    ['+ e;', '+ mine(e);', /m\.rs:7:22: unknown function "mine"(?!.*import)/],
    ['@model', '@modle', /m\.rs:6:1: unknown block "modle". Did you mean "model"/],
    ['@endogenous', 'variables', /m\.rs:1:1: expected a block/],
    ['@model', '@if wide\n@end\n@model', /m\.rs:6: unknown macro variable "wide".*"flags"/],
    ['@model', '@if 1\n@model', /m\.rs:6: this @if is never closed by @end/],
    ['@model', '@steady_state_model(imposed) x = 7;\n@model', /no steady state/],
  ])('with %j as %j is refused at its place', (written, changed, message) => {
    const files = {
      'm.yaml': 'equations: m.rs\nexpansion: regimes',
      'm.rs': SMALL.replace(written, changed),
    };
    expect(errorOf(() => loadFiles(files).solve()).message).toMatch(message);
  });
});
