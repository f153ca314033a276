import { unlessRefused } from '../runtime/errors.js';
import type { Model, ParameterValues, Solution, SolveOptions } from './model.js';

/** Two solvers that differ by less than this share have found the same solution. */
const AGREEMENT = 1e-8;

function trySolve(model: Model, options: SolveOptions): Solution | undefined {
  return unlessRefused(() => model.solve({ ...options, purpose: 'simulation' }));
}

function agree(first: Solution, second: Solution): boolean {
  const [one, other] = [first, second].map(({ system }) => system.matrices.flatMap(({ T }) => T.flat()));
  return one.every((value, at) => Math.abs(value - other[at]) <= AGREEMENT * Math.max(1, Math.abs(value)));
}

/** The model with the choices that its solver makes at the first of these values that has a solution, fixed for all. */
export function fixSolver(model: Model, candidates: readonly ParameterValues[]): Model {
  if (model.kind !== 'dsge') return model;
  for (const parameters of candidates) {
    const solution = trySolve(model, { parameters });
    if (!solution) continue;
    const { expansion = 'regimes', atErgodicMean = [] } = solution;
    const solver = { expansion, ...(atErgodicMean.length > 0 && { atErgodicMean }) };
    const quick = trySolve(model.with({ solver }), { parameters, impatient: true });
    return model.with({ solver: quick && agree(solution, quick) ? solver : { ...solver, patient: true } });
  }
  return model.with({ solver: { expansion: model.expansion === 'ergodic' ? 'ergodic' : 'regimes' } });
}
