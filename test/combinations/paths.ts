// The ways in which the product computes a case. Each is one entry, whose `run(draft, inputs, engine)` returns what
// the product gave and what is exact. It runs on the cases that it `serves`, on every engine unless it says `engines`.
import { averageSmoothed } from '../../src/estimation/diagnostics/smoothed-averages.js';
import { planEstimation } from '../../src/estimation/plan.js';
import { filterData, openFilter, openPosterior } from '../../src/index.js';
import { sum } from '../kernels/oracle/gaussian.js';
import { countRegimes } from './draft.js';
import { jointRegimes } from './enumeration.js';
import { exact, LEVELS, withDataAlone } from './exact.js';
import { asData, writeInputs } from './inputs.js';

/** The order that covers the longest group, and the regimes before its first period. */
const coveringOrder = ({ groups, regimeLags = 1 }) =>
  Math.max(...groups.map(({ length }) => length)) + regimeLags;
const covering = (draft) => `gpb(${coveringOrder(draft)})`;

async function filterWith(filter, draft, { model, data, options }, engine, { merges = true } = {}) {
  const quantiles = options.forecast > 0 ? LEVELS : undefined;
  const result = await filterData(model, data, { ...options, filter, engine, quantiles });
  const byName = ({ shocks, smoothed }) =>
    smoothed.shocks?.map((row) => Object.fromEntries(row.map((value, at) => [shocks[at], value])));
  const groups = (result.groups ?? [result]).map((one) => ({
    ...one,
    smoothed: { ...one.smoothed, shocks: byName(one) },
  }));
  return { actual: { ...result, groups }, expected: exact(draft, { merges }) };
}

/** Gives the rows one at a time, to a filter that is saved and resumed half way. */
async function stepThrough(draft, model, { rows }) {
  const settings = { filter: covering(draft), covariances: draft.options.covariances };
  let filter = await openFilter(model, settings);
  const updates = [];
  for (const [index, row] of rows.entries()) {
    updates.push(filter.update(asData(draft, row)));
    if (index === draft.lagRows + (draft.seed % 2))
      filter = await openFilter(model, { ...settings, resume: JSON.parse(JSON.stringify(filter.save())) });
  }
  const own = (values) => values?.slice(0, draft.states.length);
  const column = (pick) => updates.slice(draft.lagRows).map(pick);
  return {
    contributions: column(({ contribution }) => contribution),
    updated: {
      states: column(({ states }) => own(states)),
      variances: column(({ variances }) => own(variances)),
      covariances: column(({ covariance }) => own(covariance)?.map(own)),
      probabilities: column(({ probabilities }) => probabilities),
    },
  };
}

/** An estimation of every parameter, and two draws that differ from the model file's values. */
async function estimationOf(draft) {
  const { model, source, options } = await writeInputs(withDataAlone(draft));
  const { skip, from } = options;
  const names = Object.keys(draft.parameters);
  const estimate = Object.fromEntries(
    names.map((name) => [name, { prior: 'normal', mean: draft.parameters[name], sd: 1 }]),
  );
  const draws = [0.95, 0.8].map((share) => names.map((name) => share * draft.parameters[name]));
  const at = (draw) => ({
    ...withDataAlone(draft),
    parameters: Object.fromEntries(draw.map((value, index) => [names[index], value])),
  });
  return { config: { model, data: source, filter: covering(draft), skip, from, estimate }, draws, at };
}

/** An estimation refuses data in which nothing is observed. */
const hasObservations = ({ groups, observables, lagRows, options }) =>
  groups.some(({ rows }) =>
    rows.slice(lagRows + options.skip).some(({ values }) => observables.some((name) => name in values)),
  );

export const PATHS = {
  'an order that covers the sample': {
    run: (draft, inputs, engine) => filterWith(covering(draft), draft, inputs, engine),
  },
  'the default filter, where it is exact': {
    serves: ({ memory }) => memory < Infinity,
    run: (draft, inputs, engine) => filterWith(undefined, draft, inputs, engine),
  },
  'gpb(1), where it is exact': {
    serves: ({ memory }) => memory === 0,
    run: (draft, inputs, engine) => filterWith('gpb(1)', draft, inputs, engine),
  },
  'a particle for every path': {
    // Its start has the regime of period 0, but none before that.
    serves: ({ regimeLags = 1 }) => regimeLags === 1,
    run(draft, inputs, engine) {
      const paths = countRegimes(draft) ** (coveringOrder(draft) + draft.options.forecast);
      return filterWith(`particle(${paths})`, draft, inputs, engine, { merges: false });
    },
  },
  openFilter: {
    engines: ['wasm'],
    async run(given, { model }) {
      const draft = withDataAlone(given);
      const actual = [];
      for (const group of draft.groups)
        if (group.length > 0) actual.push(await stepThrough(draft, model, group));
      return {
        actual,
        expected: exact(draft).groups.map(({ contributions, updated }) => ({ contributions, updated })),
      };
    },
  },
  'the posterior': {
    serves: hasObservations,
    async run(draft, _inputs, engine) {
      const { config, draws, at } = await estimationOf(draft);
      const posterior = await openPosterior(config, { engine });
      const actual = await posterior.evaluate(draws).finally(() => posterior.close());
      return { actual, expected: draws.map((draw) => ({ logLikelihood: exact(at(draw)).logLikelihood })) };
    },
  },
  "the regimes over the posterior's draws": {
    engines: ['wasm'],
    serves: (draft) => hasObservations(draft) && draft.groups.length === 1 && countRegimes(draft) > 1,
    async run(draft, _inputs, engine) {
      const { config, draws, at } = await estimationOf(draft);
      const { problem, dating } = await planEstimation(config);
      const means = { smoother: 'posterior', engine, onSmoothed() {} };
      const averages = await averageSmoothed(problem, dating.windows[0], [[draws[0]], [draws[1]]], means);
      const [first, second] = draws.map((draw) => exact(at(draw)).groups[0]);
      const inLow = ({ smoothed }, period) =>
        smoothed.probabilities[period] &&
        sum(smoothed.probabilities[period].filter((_, regime) => jointRegimes(draft)[regime][0] === 'low'));
      const mean = first.periods.map(
        (_, period) => inLow(first, period) && (inLow(first, period) + inLow(second, period)) / 2,
      );
      return {
        actual: { periods: averages.periods, low: averages.regimes[0] },
        expected: { periods: first.periods, low: { regime: 'low', mean } },
      };
    },
  },
};
