import { planEstimation } from '../../../src/estimation/plan.js';
import { Evaluator } from '../../../src/estimation/posterior/evaluator.js';
import { evaluateInLanes } from '../../../src/estimation/posterior/in-lanes.js';
import { referenceDraws } from '../../../src/estimation/posterior/references.js';
import { checkEvaluator, randomDraws } from '../posterior/support.js';
import { normals, study } from '../support.js';

export const chain = (first: object, second: object, stay: number | string = 0.9) => ({
  transition: [
    [stay, `1 - ${stay}`],
    [0.3, 0.7],
  ],
  regimes: { first, second },
});

/** `ranges` maps each estimated parameter to its bounds. The data are noise around `level`. */
export async function dsgeProblem({ equations, file = 'model.mod', observed, ranges, level = 0, ...keys }) {
  const { config } = study({
    model: { equations: file, ...keys },
    files: { [file]: equations },
    data: Object.fromEntries(
      observed.map((name) => [name, normals(name, 8).map((value) => level + 0.1 * value)]),
    ),
    estimate: Object.fromEntries(
      Object.entries(ranges).map(([name, [lower, upper]]) => [name, { lower, upper }]),
    ),
  });
  return (await planEstimation(config)).problem;
}

/** Holds the lanes against the plain solver and against differences, and counts the draws of each kind. */
export async function checkDsge(engine, description, draws: number) {
  const problem = await dsgeProblem(description);
  return checkEvaluator(problem, engine, randomDraws(problem, draws));
}

export const evaluatorOf = (problem, engine) =>
  new Evaluator({ problem, engine }, referenceDraws(problem.parameters));

/** Counts the draws that the lanes judge themselves, those that they reject, and those on which the plain solver differs. */
export async function compareVerdicts(problem, engine, draws) {
  const evaluator = evaluatorOf(problem, engine);
  const found = await evaluateInLanes(
    { problem, engine },
    await evaluator.lanesFor(problem.data),
    draws,
    false,
  );
  const plain = await evaluator.plainly(draws);
  const judged = found.flatMap((own, at) => (own ? [[own.outcome, plain[at]]] : []));
  const agree = ([own, other]) =>
    typeof own === 'number' ? Math.abs(own - other) <= 1e-6 * Math.abs(other) : own.cause === other.cause;
  return {
    judged: judged.length,
    rejected: judged.filter(([own]) => typeof own !== 'number').length,
    differing: judged.filter((pair) => !agree(pair)).length,
  };
}
