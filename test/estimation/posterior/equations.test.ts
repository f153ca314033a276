import { describe, expect, it } from 'vitest';
import { planEstimation } from '../../../src/estimation/plan.js';
import { normals, sharedEngine, study } from '../support.js';
import { checkEvaluator, randomDraws } from './support.js';

const shared = sharedEngine();
const DRAWS = 12;

/** Fisher's equation and a Taylor rule, in levels. Too weak a rule is indeterminate, and too persistent a shock explodes. */
const equations = (steadyState: string): string => `
  var p r u; varexo e v; parameters phi rho target s;
  phi = 1.5; rho = 0.5; target = 1.02; s = 0.5;
  model;
    r = p(+1) * exp(u);
    r = target * (p / target)^phi * (r(-1) / target)^0.1 * exp(v);
    u = rho * u(-1) + s * e;
  end;
  ${steadyState} p = ${steadyState === 'initval;' ? 1 : 'target'}; r = p; u = 0; end;
  shocks; var e = 1; var v; stderr s / 2; end;
  varobs p r;`;
const chain = (stay: number, second: object): object => ({
  transition: [
    [stay, 1 - stay],
    [0.3, 0.7],
  ],
  regimes: { first: {}, second },
});
const SWITCHING = {
  policy: chain(0.9, { phi: 'phi + 1', target: 'target + 0.1' }),
  volatility: chain(0.8, { s: '2 * s' }),
};

const CASES: [string, string, object][] = [
  ['without switching', 'steady_state_model;', {}],
  [
    'from a given start, which must not explode either',
    'steady_state_model;',
    {
      chains: SWITCHING,
      expansion: 'regimes',
      initial: {
        covariance: [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 's'],
        ],
      },
    },
  ],
  ['around steady states that are searched for', 'initval;', { chains: SWITCHING, expansion: 'regimes' }],
  [
    'around the ergodic mean, in logs',
    'steady_state_model;',
    { chains: SWITCHING, expansion: 'ergodic', log_variables: ['p'] },
  ],
];

describe('the likelihood in lanes of a DSGE model is that of solve and the filter', () => {
  it.each(CASES)('%s', async (_, steadyState, keys) => {
    const [p, r] = [1, 2].map((seed) => normals(seed, 10).map(Math.exp));
    const { config } = study({
      model: { equations: 'model.mod', ...keys },
      files: { 'model.mod': equations(steadyState) },
      data: { p, r },
      estimate: {
        phi: { lower: 0.7, upper: 3 },
        rho: { lower: 0, upper: 1.15 },
        target: { lower: 1, upper: 1.1 },
        s: { lower: 0.1, upper: 1 },
      },
    });
    const { problem } = await planEstimation(config);
    const { inLanes, differentiated, rejected } = await checkEvaluator(
      problem,
      shared.engine,
      randomDraws(problem, DRAWS),
    );
    expect(rejected).toBeGreaterThan(0);
    expect([inLanes, differentiated]).toEqual([DRAWS - rejected, DRAWS - rejected]);
  });
});
