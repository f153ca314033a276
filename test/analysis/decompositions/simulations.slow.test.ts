import { expect, it } from 'vitest';
import { ergodicMoments, filterData, impulseResponses, loadModel, simulate } from '../../../src/index.js';
import { range, sum } from '../../kernels/oracle/gaussian.js';
import { createRandom, drawSample, randomSystem } from '../../kernels/oracle/random-systems.js';
import { expectSame, modelOf } from '../systems.js';

const system = randomSystem(11, { regimes: 3, states: 2 });
const model = modelOf(system);
const mean = (values) => sum(values) / values.length;
const times = (rows, vector) => rows.map((row) => sum(row.map((entry, at) => entry * vector[at])));
const add = (...vectors) => vectors[0].map((_, at) => sum(vectors.map((vector) => vector[at])));

/** `batches` is [independent batch][figure]. */
function expectWithinErrors(batches, exact) {
  exact.forEach((value, figure) => {
    const values = batches.map((batch) => batch[figure]);
    const centre = mean(values);
    const mcse = Math.sqrt(mean(values.map((own) => (own - centre) ** 2)) / (values.length - 1));
    expect(Math.abs(centre - value), `figure ${figure}`).toBeLessThan(4 * mcse + 1e-12);
    expect(mcse).toBeLessThan(0.03 * Math.max(1, Math.abs(value)));
  });
}

/** One period, with the shocks `eta`, of the equations that `keep` leaves. */
function step(regime, state, eta, keep = 1) {
  const { c_alpha, T, R } = system.matrices[regime];
  return add(
    c_alpha.map((value) => keep * value),
    times(T, state),
    times(R, eta),
  );
}

it('the moments agree with long simulations', () => {
  const moments = ergodicMoments(model);
  const samples = range(40).map((seed) => drawSample(system, seed, 3100));
  for (const [kind, key] of [
    ['states', 'states'],
    ['observables', 'rows'],
  ]) {
    const { means, covariance, autocorrelations } = moments[kind];
    const batches = samples.map((sample) => {
      const rows = sample[key].slice(100).map((row) => row.map((value, at) => value - means[at]));
      const product = (i, j, lag = 0) => mean(rows.slice(lag).map((row, t) => row[i] * rows[t][j]));
      const levels = [0, 1].map((at) => mean(rows.map((row) => row[at])));
      return [...levels, product(0, 0), product(0, 1), product(1, 1), product(0, 0, 1), product(1, 1, 2)];
    });
    const [[first, cross], [, second]] = covariance;
    const lagged = [autocorrelations[0][0] * first, autocorrelations[1][1] * second];
    expectWithinErrors(batches, [0, 0, first, cross, second, ...lagged]);
  }
});

it('the variance decomposition agrees with simulations of one source at a time', () => {
  const { means, covariance, varianceDecomposition } = ergodicMoments(model).states;
  const random = createRandom('sources');
  const batches = range(40).map(() => {
    let [regime, parts] = [0, range(3).map(() => [0, 0])];
    const squares = range(2100).map(() => {
      regime = random.choose(system.transition[regime]);
      const eta = random.vector(2);
      parts = parts.map((state, part) =>
        step(
          regime,
          state,
          eta.map((value, at) => (at === part ? value : 0)),
          Number(part === 2),
        ),
      );
      return parts.map(([value], part) => (value - (part === 2 ? means[0] : 0)) ** 2);
    });
    return range(3).map((part) => mean(squares.slice(100).map((row) => row[part])));
  });
  expectWithinErrors(
    batches,
    varianceDecomposition[0].slice(0, 3).map((share) => share * covariance[0][0]),
  );
});

it('the generalised responses agree with the difference of simulated paths', () => {
  const responses = impulseResponses(model, { generalised: true, horizon: 4 });
  const random = createRandom('responses');
  const { path, states } = drawSample(system, 'histories', 60_000);
  const histories = states.filter((_, t) => t >= 100 && path[t] === 1);
  function future(before, first, impulse) {
    let [regime, state] = [first, before];
    return range(5).flatMap((horizon) => {
      if (horizon > 0) regime = random.choose(system.transition[regime]);
      state = step(regime, state, add(random.vector(2), horizon === 0 ? impulse : [0, 0]));
      const { c_y, Z } = system.matrices[regime];
      return [state[1], add(c_y, times(Z, state))[0]];
    });
  }
  for (const [shock, first, impulse] of [
    ['shock1', 1, [0, 1]],
    ['switch to regime2', 2, [0, 0]],
  ]) {
    const batches = range(40).map((batch) => {
      const gaps = histories.slice(batch * 300, (batch + 1) * 300).map((before) =>
        add(
          future(before, first, impulse),
          future(before, 1, [0, 0]).map((value) => -value),
        ),
      );
      return add(...gaps).map((total) => total / gaps.length);
    });
    const exact = responses.find((one) => one.regime === 'regime1' && one.shock === shock);
    expectWithinErrors(
      batches,
      exact.states.flatMap((row, horizon) => [row[1], exact.observables[horizon][0]]),
    );
  }
});

it('the tensor engine gives the same shocks along a partly imposed path', async () => {
  const nk = loadModel('examples/new-keynesian');
  const sample = simulate(nk, { length: 12 });
  const regimes = sample.truth.regimes.map((regime, t) => (t % 2 ? regime : null));
  const run = (engine) => filterData(nk, sample, { engine, threads: 1, shocks: true, regimes });
  const [fused, tensor] = [await run('wasm'), await run('tensor')];
  expectSame(tensor.smoothed.shocks, fused.smoothed.shocks, 1e-3);
  expectSame(tensor.decomposition.states, fused.decomposition.states, 1e-3);
  expectSame(tensor.logLikelihood, fused.logLikelihood, 1e-3);
});

it('carries more shocks than one pass holds', async () => {
  const wide = randomSystem(12, { regimes: 2, states: 2, shocks: 70, start: 1 });
  const { rows } = drawSample(wide, 12, 4);
  const options = { engine: 'wasm', threads: 1, shocks: true, regimes: [0, 1, 0, 1] };
  const { smoothed } = await filterData(modelOf(wide), rows, options);
  const { c_alpha, T, R } = wide.matrices[1];
  expectSame(add(c_alpha, times(T, smoothed.states[2]), times(R, smoothed.shocks[3])), smoothed.states[3]);
});
