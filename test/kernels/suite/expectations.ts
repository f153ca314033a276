import { expect } from 'vitest';
import { filterName } from '../../../src/kernels/filters/filters.js';
import { range, sum } from '../oracle/gaussian.js';
import { textbook } from '../oracle/textbook.js';
import { partOf, sampleOf } from './tasks.js';

export const TOLERANCES = { float64: 1e-8, float32: 1e-3 };

/** The tolerance is absolute for values up to 1 and relative beyond. NaN is close to nothing. */
export function expectClose(actual, expected, tolerance, label = 'values', width = 1) {
  expect(actual.length, `${label}: length`).toBe(expected.length);
  const index = expected.findIndex(
    (value, i) => !(Math.abs(actual[i] - value) <= tolerance * Math.max(1, Math.abs(value))),
  );
  if (index < 0) return;
  const place = `[${Math.floor(index / width)}][${index % width}]`;
  expect.fail(`${label} ${place}: expected ${expected[index]} within ${tolerance}, got ${actual[index]}`);
}

function expectSample(output, task, sample, answer, tolerance) {
  const check = (name, values, rows) => {
    const label = `${filterName(task.filter)}, sample ${sample}, ${name}`;
    expectClose(partOf(values, task, sample), rows.flat(), tolerance, label, rows[0].length);
  };
  if (task.estimates.length === 0) expect(output.contributions).toHaveLength(0);
  else check('contributions', output.contributions, answer.contributions);
  check('log-likelihood', output.logLikelihoods, [sum(answer.contributions.slice(task.skip ?? 0))]);

  task.estimates.forEach((name, index) => {
    const periods = answer[name];
    if (!periods) return;
    const { means, variances, probabilities } = output.estimates[index];
    const requested = (part) => periods.map((period) => task.states.map((state) => period[part][state]));
    check(
      `${name} probabilities`,
      probabilities,
      periods.map((period) => period.probabilities),
    );
    check(`${name} means`, means, requested('means'));
    if (!task.variances) return expect(variances).toBeUndefined();
    check(`${name} variances`, variances, requested('variances'));
    expect(partOf(variances, task, sample).filter((variance) => variance < 0)).toEqual([]);
  });
}

/** Runs a task and holds every number and failure against an oracle. Returns the engine's output. */
export async function expectAgreement(
  engine,
  task,
  oracle = textbook,
  tolerance = TOLERANCES[engine.info.precision],
) {
  const output = await engine.filter(task);
  const answers = range(task.samples).map((sample) => oracle(sampleOf(task, sample)));
  expect(output.failures).toEqual(
    answers.flatMap(({ failure }, sample) => (failure ? [{ ...failure, sample }] : [])),
  );
  expect(output.estimates).toHaveLength(task.estimates.length);
  answers.forEach((answer, sample) => {
    if (answer.failure) expect(output.logLikelihoods[sample]).toBeNaN();
    else expectSample(output, task, sample, answer, tolerance);
  });
  return output;
}
