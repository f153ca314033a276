// Small models, each with features that the DSGE solver in lanes must treat apart.
import { chain } from './support.js';

const newKeynesian = (more = '') => `
  var x p r u; varexo e v w; parameters phi rho kappa s target;
  phi = 1.5; rho = 0.5; kappa = 0.2; s = 0.1; target = 0.01;
  model(linear);
    x = 0.6 * x(+1) + 0.4 * x(-1) - (r - p(+1)) + u;
    p - target = 0.99 * (p(+1) - target) + kappa * x + w;
    r = 0.5 * r(-1) + 0.5 * (target + phi * (p - target)) + v;
    u = rho * u(-1) + e;
  end;
  shocks; var e; stderr s; var v = 0.01; var w = 0.01; ${more} end;
  varobs p r;`;
const NEW_KEYNESIAN = {
  equations: newKeynesian(),
  observed: ['p', 'r'],
  ranges: { phi: [1.2, 3], rho: [0, 0.99], kappa: [0.05, 1], s: [0.05, 0.3], target: [0, 0.1] },
};

const growth = (start: string) => `
  var c k z; varexo e; parameters alpha beta delta mu rho s;
  alpha = 0.33; beta = 0.99; delta = 0.025; mu = 0.01; rho = 0.5; s = 0.05;
  model;
    1 / c = beta / (z * c(+1)) * (alpha * z(+1)^(1 - alpha) * k^(alpha - 1) + 1 - delta);
    c + z * k = z^(1 - alpha) * k(-1)^alpha + (1 - delta) * k(-1);
    log(z) = (1 - rho) * mu + rho * log(z(-1)) + e;
  end;
  ${start}
  shocks; var e; stderr s; var c; stderr s / 2; end;
  varobs c;`;
const GROWTH = {
  equations: growth('initval; c = 2; k = 20; z = 1; end;'),
  observed: ['c'],
  level: 2,
  ranges: { alpha: [0.25, 0.4], beta: [0.95, 0.995], mu: [0, 0.02], rho: [0.1, 0.9], s: [0.02, 0.1] },
};
const DRIFT = { drift: chain({}, { mu: 'mu - 0.01', rho: 'rho / 2' }) };

const FISCAL = {
  equations: `
    var p r debt tax; varexo e v; parameters phi gamma s;
    phi = 0.6; gamma = 0.002; s = 0.1;
    model(linear);
      r = p(+1);
      r = phi * p + e;
      debt = (debt(-1) + r(-1) - p) / 0.95 - tax;
      tax = gamma * debt(-1) + v;
    end;
    shocks; var e; stderr s; var v = 0.01; end;
    varobs p r;`,
  observed: ['p', 'r'],
  ranges: { phi: [0.2, 0.8], gamma: [0, 0.02], s: [0.05, 0.3] },
};

export const VOLATILITY_ALONE = { ...NEW_KEYNESIAN, chains: { volatility: chain({}, { s: '3 * s' }) } };

export const POLICY = { ...NEW_KEYNESIAN, chains: { policy: chain({}, { phi: 'phi / 2' }) } };

const WIDE_RULE = { ...NEW_KEYNESIAN.ranges, phi: [0, 3], rho: [0, 1.05], kappa: [-0.1, 1] };
const WIDE_FISCAL = { ...FISCAL.ranges, phi: [0, 1.6], gamma: [-0.05, 0.12] };

/** Their ranges reach into indeterminacy and explosion. */
export const WIDE_MODELS = {
  'one regime': { ...NEW_KEYNESIAN, ranges: WIDE_RULE },
  'a volatility chain': { ...VOLATILITY_ALONE, ranges: WIDE_RULE },
  'a switching rule': { ...POLICY, ranges: WIDE_RULE },
  'fiscal policy and a volatility chain': { ...FISCAL, ranges: WIDE_FISCAL, chains: VOLATILITY_ALONE.chains },
  'switching fiscal policy': {
    ...FISCAL,
    ranges: WIDE_FISCAL,
    chains: { policy: chain({}, { phi: 'phi + 0.3', gamma: 'gamma + 0.02' }) },
  },
};

export const QUICK_MODELS = {
  'a switching parameter with a lead, long leads and lags, and a lagged shock': {
    equations: `
      var p u; varexo e; parameters b lam rho k;
      b = 0.8; lam = 0.3; rho = 0.5; k = 0.1;
      model(linear);
        p = (1 - lam) * b(+1) * p(+1) + 0.05 * p(+2) + lam * p(-2) + k(+1) + u;
        u = rho * u(-1) + e + 0.3 * e(-1);
      end;
      shocks; var e; stderr 0.1; end;
      varobs p;`,
    observed: ['p'],
    parameters: { stay: 0.8 },
    chains: { mood: chain({}, { b: 'b / 2', k: '-k' }, 'stay') },
    ranges: { b: [0.3, 0.9], lam: [0.1, 0.4], rho: [0, 0.95], k: [0, 1], stay: [0.5, 0.99] },
  },
  'active fiscal policy, which ties inflation to debt': FISCAL,
};

export const SLOW_MODELS = {
  'a volatility chain alone': VOLATILITY_ALONE,
  'a switching target alone': {
    ...NEW_KEYNESIAN,
    chains: { target: chain({}, { target: '2 * target + 0.1' }) },
  },
  'three chains, of which two change the dynamics': {
    ...NEW_KEYNESIAN,
    parameters: { stay: 0.8 },
    ranges: { ...NEW_KEYNESIAN.ranges, stay: [0.5, 0.99] },
    chains: {
      policy: chain({}, { phi: 0.9 }, 'stay'),
      volatility: chain({}, { s: '3 * s' }),
      slope: chain({}, { kappa: '2 * kappa', target: 'target + 0.1' }),
    },
  },
  'correlated shocks and measurement errors': {
    ...VOLATILITY_ALONE,
    equations: newKeynesian(
      'corr e, v = rho / 2; var v, w = s / 100; var p; stderr s; var r = s / 9; corr p, r = 0.3;',
    ),
  },
  'trends in the observables': {
    ...VOLATILITY_ALONE,
    equations: `${newKeynesian()} observation_trends; p (target / 9); end;`,
  },
  'a start that is given': {
    ...NEW_KEYNESIAN,
    chains: { policy: chain({}, { phi: 0.9 }) },
    initial: {
      mean: [0, 0, 0, 0],
      covariance: [
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 1, 0],
        [0, 0, 0, 1],
      ],
    },
  },
  'steady states that are sought together': { ...GROWTH, chains: DRIFT, expansion: 'regimes' },
  'a search that cannot start from zeros': { ...GROWTH, equations: growth('') },
  'a search at the ergodic mean, in logs': {
    ...GROWTH,
    chains: DRIFT,
    expansion: 'ergodic',
    log_variables: 'all',
  },
  'parameters that are named to stay at their ergodic mean': {
    ...GROWTH,
    chains: DRIFT,
    expansion: 'ergodic',
    at_ergodic_mean: ['mu', 'rho'],
  },
  'an ergodic mean that no parameter moves': {
    ...GROWTH,
    chains: { drift: chain({}, { rho: 'rho / 2' }) },
    expansion: 'ergodic',
  },
  'a block that sets a parameter': {
    ...GROWTH,
    equations: growth(`steady_state_model;
      z = exp(mu); k = 9; delta = alpha * (z / k)^(1 - alpha) + 1 - z / beta;
      c = z^(1 - alpha) * k^alpha + (1 - delta - z) * k; end;`),
    ranges: { ...GROWTH.ranges, beta: [0.98, 0.995] },
  },
  'switching under active fiscal policy': { ...FISCAL, chains: { policy: chain({}, { phi: 'phi + 0.1' }) } },
  'a unit root, whose steady state the equations leave free': {
    ...POLICY,
    equations: newKeynesian()
      .replace('var x', 'var level x')
      .replace('end;', 'level = level(-1) + x + v; end;'),
    observables: ['p', 'level'],
    observed: ['p', 'level'],
    ranges: { phi: [2.2, 3], rho: [0, 0.9], kappa: [0.05, 1], s: [0.05, 0.3] },
    parameters: { target: 0 },
    initial: { diffuse: ['level'] },
  },
  'equations that are singular without expectations': {
    equations: `var k y; varexo e v; parameters a b; a = 0.5; b = 0.5;
      model(linear); y = k - 6 * a * k(-1) + e; y(+1) = b * k(-1) + v; end;
      shocks; var e = 1; var v = 1; end; varobs k;`,
    observed: ['k'],
    ranges: { a: [0.3, 0.9], b: [0.1, 0.8] },
  },
  'a regressor': {
    file: 'model.rs',
    equations: `@endogenous y
      @exogenous e, oil
      @observables y, oil
      @parameters a, c
      @model
        y = a * y{+1} + 0.3 * y{-1} + c * oil + e;
      @parameterization
        a, 0.5;
        c, 1;`,
    observed: ['y', 'oil'],
    chains: { level: chain({}, { a: 'a / 2', c: '-c' }) },
    ranges: { a: [0.1, 0.6], c: [0, 1] },
  },
  'no leads': {
    equations:
      'var y; varexo e; parameters a c; a = 0.5; c = 1; model; y = c + a * y(-1) + e; end; shocks; var e = 1; end; varobs y;',
    observed: ['y'],
    chains: { level: chain({}, { a: 'a / 2', c: '-c' }) },
    ranges: { a: [0, 0.9], c: [0, 1] },
  },
  'no lags': {
    equations:
      'var y; varexo e; parameters a c; a = 0.5; c = 1; model; y = c + a * y(+1) + e; end; shocks; var e = 1; end; varobs y;',
    observed: ['y'],
    chains: { level: chain({}, { a: 'a / 2', c: '-c' }) },
    ranges: { a: [0, 0.9], c: [0, 1] },
  },
};
