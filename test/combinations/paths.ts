// The ways in which the product computes a case. Each is one entry, whose `run(draft, inputs, engine)` returns what
// the product gave and what is exact. It runs on the cases that it `serves`, on every engine unless it says `engines`.
import { averageSmoothed } from '../../src/estimation/diagnostics/smoothed-averages.js';
import { planEstimation } from '../../src/estimation/plan.js';
import { filterData, openFilter, openPosterior } from '../../src/index.js';
import { range, sum } from '../kernels/oracle/gaussian.js';
import { createRandom } from '../kernels/oracle/random-systems.js';
import { countRegimes } from './draft.js';
import { jointRegimes } from './enumeration.js';
import { exact, LEVELS, withDataAlone } from './exact.js';
import { asData, writeInputs } from './inputs.js';

const STEP = 1e-5;

/** The order that covers the longest group, and the regimes before its first period. */
const coveringOrder = ({ groups, regimeLags = 1 }) =>
  Math.max(...groups.map(({ length }) => length)) + regimeLags;
const hasConditions = ({ features, options }) => features.includes('conditions') && options.forecast > 0;
/** Merging changes a forecast too, where it has conditions or the model depends on the state. */
const covering = (draft, forecasts = false) =>
  draft.rule
    ? `gpb-${draft.rule}(${coveringOrder(draft) + draft.options.forecast})`
    : `gpb(${coveringOrder(draft) + (forecasts && hasConditions(draft) ? draft.options.forecast : 0)})`;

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

/** An estimation refuses missing lags, and data in which nothing is observed. */
const isEstimable = ({ groups, observables, lagRows, options, lacksLags }) =>
  !lacksLags &&
  groups.some(({ rows }) =>
    rows.slice(lagRows + options.skip).some(({ values }) => observables.some((name) => name in values)),
  );

/** Draws a short step ahead of one and behind it, in each of the directions. */
const around = (draw, directions) =>
  directions.flatMap((direction) =>
    [STEP, -STEP].map((by) => draw.map((value, at) => value + by * direction[at])),
  );
const slopesOf = (values) =>
  range(values.length / 2).map((at) => (values[2 * at] - values[2 * at + 1]) / (2 * STEP));

/** Also counts the batches that the gradient asked for without one, as it would if it fell back on differences. */
async function differentiate(config, draw, engine, others = []) {
  let plainBatches = 0;
  const counting = (run) => (task) => ((plainBatches += Number(!task.gradient)), run(task));
  const watched = {
    ...engine,
    filter: counting(engine.filter),
    evaluateDraws: counting(engine.evaluateDraws),
  };
  const posterior = await openPosterior(config, { engine: watched });
  try {
    const method = await posterior.gradientMethod();
    const values = (await posterior.evaluate([draw, ...others]))
      .slice(1)
      .map(({ logPosterior }) => logPosterior);
    plainBatches = 0;
    const [{ gradient }] = await posterior.evaluate([draw], { gradient: true });
    return { gradient, values, how: { method, plainBatches } };
  } finally {
    await posterior.close();
  }
}

const EXACTLY = { method: 'exact', plainBatches: 0 };

export const PATHS = {
  'an order that covers the sample': {
    run: (draft, inputs, engine) => filterWith(covering(draft, true), draft, inputs, engine),
  },
  'the default filter, where it is exact': {
    serves: ({ memory }) => memory < Infinity,
    run: (draft, inputs, engine) => filterWith(undefined, draft, inputs, engine),
  },
  'gpb(1), where it is exact': {
    serves: (draft) => draft.memory === 0 && !draft.lacksLags && !(hasConditions(draft) && draft.lagRows > 0),
    run: (draft, inputs, engine) => filterWith('gpb(1)', draft, inputs, engine),
  },
  'a particle for every path': {
    // Its start has the regime of period 0, but none before that.
    serves: ({ regimeLags = 1, rule }) => regimeLags === 1 && !rule,
    run(draft, inputs, engine) {
      const paths = countRegimes(draft) ** (coveringOrder(draft) + draft.options.forecast);
      return filterWith(`particle(${paths})`, draft, inputs, engine, { merges: false });
    },
  },
  openFilter: {
    engines: ['wasm'],
    serves: ({ lacksLags }) => !lacksLags,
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
    serves: isEstimable,
    async run(draft, _inputs, engine) {
      const { config, draws, at } = await estimationOf(draft);
      const posterior = await openPosterior(config, { engine });
      const actual = await posterior.evaluate(draws).finally(() => posterior.close());
      return { actual, expected: draws.map((draw) => ({ logLikelihood: exact(at(draw)).logLikelihood })) };
    },
  },
  'the posterior with known regimes': {
    serves: (draft) =>
      isEstimable(draft) && !draft.groups[0].name && draft.features.includes('imposed regimes'),
    async run(draft, _inputs, engine) {
      const { config, draws, at } = await estimationOf({ ...draft, options: { ...draft.options, skip: 0 } });
      // An estimation takes no regimes from the rows that supply lags.
      function withKnown({ groups: [group], ...rest }) {
        const imposedIn = (index) => (index < draft.lagRows ? {} : draft.groups[0].rows[index].imposed);
        return {
          ...rest,
          groups: [
            { ...group, rows: group.rows.map((row, index) => ({ ...row, imposed: imposedIn(index) })) },
          ],
        };
      }
      const { regimes } = (await writeInputs(withKnown(at(draws[0])))).options;
      const posterior = await openPosterior({ ...config, known_regimes: regimes }, { engine });
      const actual = await posterior.evaluate(draws).finally(() => posterior.close());
      const expected = draws.map((draw) => exact(withKnown(at(draw))).groups[0]);
      return {
        actual,
        expected: expected.map(({ logLikelihood, imposed }) => ({
          logLikelihood: logLikelihood + (imposed?.logProbability ?? 0),
        })),
      };
    },
  },
  "the posterior's gradient, along a random direction": {
    engines: ['wasm', 'native'],
    // Each gradient compiles its own kernels, so the cases take turns.
    serves: (draft) => isEstimable(draft) && !draft.rule && draft.seed % 4 === 0,
    async run(draft, _inputs, engine) {
      const { config, draws, at } = await estimationOf(draft);
      const direction = createRandom(`${draft.seed} direction`).vector(draws[0].length);
      const centres = Object.values(draft.parameters);
      const logPosterior = (draw) =>
        exact(at(draw)).logLikelihood - sum(draw.map((value, index) => (value - centres[index]) ** 2)) / 2;
      const { gradient, how } = await differentiate(config, draws[0], engine);
      return {
        actual: { slope: sum(gradient.map((own, index) => own * direction[index])), how },
        expected: { slope: slopesOf(around(draws[0], [direction]).map(logPosterior))[0], how: EXACTLY },
      };
    },
  },
  "the posterior's gradient under a filter that merges, with expectations in any equations": {
    engines: ['wasm', 'native'],
    serves: (draft) => isEstimable(draft) && !draft.rule && (draft.inLogs || draft.seed % 4 === 1),
    async run(draft, _inputs, engine) {
      const { config, draws } = await estimationOf({ ...draft, looksAhead: true });
      const filter = ['imm(1)', 'gpb(1)', 'gpb(2)'][draft.seed % 3];
      const axes = draws[0].map((_, axis) => draws[0].map((_, at) => Number(at === axis)));
      const { gradient, values, how } = await differentiate(
        { ...config, filter },
        draws[0],
        engine,
        around(draws[0], axes),
      );
      return { actual: { gradient, how }, expected: { gradient: slopesOf(values), how: EXACTLY } };
    },
  },
  "the regimes over the posterior's draws": {
    engines: ['wasm'],
    serves: (draft) => isEstimable(draft) && draft.groups.length === 1 && countRegimes(draft) > 1,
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
