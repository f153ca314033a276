// Whether a likelihood can be left to `recursions/hamilton.ts`.
import { indices } from '../../../numerics/linear-algebra.js';
import type { FilterTask } from '../../engine.js';
import { familyOf } from '../../filters/filters.js';
import { LEAST_PRIOR } from '../recursions/hamilton.js';
import type { Shape } from '../shape.js';
import { branchingOf } from './particles.js';
import type { KernelStructure } from './structure.js';

/** Its code is unrolled: over regimes and observables, and over histories times observables. */
const [MOST_EACH, MOST_TERMS] = [8, 64];

/** How many of the latest regimes fix the carried states, if any do: the states have no noise, and A is nilpotent. */
function memoryOf<Value>(
  { shape, regressions, lagged, carried }: KernelStructure<Value>,
  zero: Value,
): number | undefined {
  const equations = regressions.flat().flatMap((own) => carried.map((at) => own.state(lagged[at])));
  if (equations.some(({ noise }) => noise.some((loading) => loading !== zero))) return undefined;
  // A revealed state is never fixed by the regimes, and so stays among these.
  let open = indices(shape.carried + shape.revealing.length);
  for (let periods = 0; periods <= shape.carried; periods++) {
    if (open.every((state) => state >= shape.carried)) return periods;
    const before = open;
    open = before.filter(
      (row) => row >= shape.carried || before.some((at) => shape.pattern[row][at] === '1'),
    );
  }
  return undefined;
}

/** The task has one system, in float64, and the structure may be that of other values like its own. */
export function findHamilton<Value>(
  task: FilterTask,
  structure: KernelStructure<Value>,
  zero: Value,
): Shape['hamilton'] {
  const { carried, estimates, diffuse, resamples, varyingMatrices, regimes, observables } = structure.shape;
  const [{ schedule, transition }] = task.systems;
  if (estimates.length > 0 || diffuse || resamples || varyingMatrices) return undefined;
  if (familyOf(task.filter).knowsRegimes || (carried > 0 && schedule?.c_alpha)) return undefined;
  if (observables > 1 && task.observations.some(Number.isNaN)) return undefined;
  // Where a move is impossible, most samples would fail.
  const chances = (schedule?.transition ?? [transition]).flat(2);
  if (!chances.every((chance) => chance > LEAST_PRIOR)) return undefined;

  const memory = memoryOf(structure, zero);
  const counts = branchingOf(task);
  const histories = carried > 0 ? counts.histories : regimes;
  if (memory === undefined || histories < regimes ** (memory + 1)) return undefined;
  if (carried > 0 && counts.interacting) return undefined;
  const fits = Math.max(regimes, observables) <= MOST_EACH && histories * observables <= MOST_TERMS;
  return fits ? { histories, from: Math.max(memory + 1, task.skip ?? 0) } : undefined;
}
