import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fixSolver } from '../../../../../src/models/fix-solver.js';
import { projectPath } from '../../../../support/folders.js';
import { expectClose } from '../../../support.js';
import { loadFiles } from '../../rise/support.js';

const [ZERO_BOUND, STUCK_RATE] = ['zero-bound.rs', 'stuck-rate.rs'].map((name) =>
  readFileSync(projectPath('test/models/families/rise/files', name), 'utf8'),
);
const valuesOf = ({ system, steadyState }, name) =>
  steadyState.map((point) => point[system.states.indexOf(name)]);
const aboutSteadyStates = ({ warnings }) => warnings.filter((warning) => /steady.state/.test(warning));

const inDynare = (steadyState) => ({
  'm.yaml': `equations: m.mod
chains: { bound: { transition: [[0.99, 0.01], [0.5, 0.5]], regimes: { free: { peg: 0 }, stuck: { peg: 1 } } } }`,
  'm.mod': `var c pai r; varexo e; parameters peg; peg = 0;
model;
  1 = 0.99*exp(e)*r*c/(c(+1)*pai(+1));
  log(pai/1.005) = 0.99*log(pai(+1)/1.005) + 0.05*log(c);
  r = peg + (1 - peg)*steady_state(r)*(pai/steady_state(pai))^1.5;
end;
${steadyState} shocks; var e; stderr 0.002; end;`,
});

describe('a model with a zero bound keeps its target in normal times', () => {
  it.each([
    ['as RISE writes it', { 'm.rs': ZERO_BOUND }],
    [
      'where another parameter moves the steady state too',
      {
        'm.rs': ZERO_BOUND.replace('(bound,2) peg', '(bound,2) peg drag')
          .replace('kappa*log(c)', 'kappa*log(c/drag)')
          .replace('c = exp(', 'c = drag*exp(')
          .concat('drag(bound,1), 1; drag(bound,2), 0.999;'),
      },
    ],
    [
      "where Dynare's block gives deflation between the regimes",
      inDynare(`steady_state_model; r = (peg > 0) + (peg == 0)*1.005/0.99; pai = 0.99*r;
        c = (pai/1.005)^0.2; end;`),
    ],
    ['from initval', inDynare('initval; r = 1.005/0.99; pai = 1.005; c = 1; end;')],
  ])('%s', (_, files) => {
    const solution = loadFiles(files).solve();
    expect(solution.expansion).toBe('regimes');
    expectClose(valuesOf(solution, 'pai'), [1.005, 0.99], 1e-9);
    expectClose(valuesOf(solution, 'r'), [1.005 / 0.99, 1], 1e-9);
  });

  it('without a warning, where the block is exact', () => {
    const solution = loadFiles({ 'm.rs': STUCK_RATE }).solve();
    expectClose(valuesOf(solution, 'INF'), [1.0075, 0.995]);
    expectClose(valuesOf(solution, 'OUT'), [1, 0.9995839346904454]);
    expect(aboutSteadyStates(solution)).toEqual([]);
  });

  it('where the bound comes first, and the block is in rounded numbers', () => {
    const text = STUCK_RATE.replace('1), 0; stuck(bound,2), 1', '1), 1; stuck(bound,2), 0')
      .replace('0.05; bound_tp_2_1, 0.3', '0.3; bound_tp_2_1, 0.05')
      .replace('INF = disc*RATE', 'INF = 0.995*stuck + 1.00751*(1 - stuck)');
    expectClose(valuesOf(loadFiles({ 'm.rs': text }).solve(), 'INF'), [0.995, 1.0075], 1e-4);
  });
});

describe('steady states that a file gives are replaced with a warning', () => {
  it('by a search', () => {
    expect(aboutSteadyStates(loadFiles({ 'm.rs': ZERO_BOUND }).solve())).toEqual([
      expect.stringMatching(/in the regime "bound_2", so a search replaced them: rn = 1 for 1.01515/),
    ]);
  });

  it('by a search at the ergodic mean', () => {
    const model = loadFiles({ 'm.yaml': 'equations: m.rs\nexpansion: ergodic', 'm.rs': STUCK_RATE });
    expect(aboutSteadyStates(model.solve())).toEqual([expect.stringMatching(/ergodic mean.*INF = 0.995/)]);
  });

  it('by auto, also once an estimation has fixed its choice, but not where the user chose', () => {
    const files = (key) => ({
      'm.yaml': `equations: m.mod\n${key}
chains: { s: { transition: [[0.9, 0.1], [0.3, 0.7]], regimes: { one: { b: 0.5 }, two: { b: 0.999 } } } }`,
      'm.mod': `var x y; varexo e; parameters b; b = 0; model; x = 1 + b*x(-1) + e; y = log(x); end;
        steady_state_model; x = 1/(1 - b); y = log(x); end; shocks; var e = 1; end;`,
    });
    const model = loadFiles(files(''));
    for (const one of [model, fixSolver(model, [{}])])
      expect(aboutSteadyStates(one.solve())).toEqual([expect.stringMatching(/x = 2.66489 for 2, .*"one"/)]);
    expect(aboutSteadyStates(loadFiles(files('expansion: ergodic')).solve())).toEqual([]);
  });
});
