import { sameValues } from '../../../../numerics/vectors.js';
import { SolutionError } from '../../../../runtime/errors.js';
import { quote } from '../../../../runtime/names.js';
import { LEAST_LEVEL } from '../../../log-variables.js';
import type { ModFile } from '../mod-file.js';
import type { Entry, FirstOrderForm } from '../first-order-form.js';
import type { SteadyValues } from '../steady-state/steady-state.js';

/** One regime's steady state, for every variable of the form, and the value there of each of the form's entries. */
export interface Linearisation extends Readonly<
  Record<'lead' | 'current' | 'lag' | 'shock' | 'steadyState', Float64Array>
> {
  /** [next regime], where the slopes of the leads depend on it. `lead` is then their mean. */
  readonly leadTo?: readonly Float64Array[];
  /** [equation]: its expected value at the steady state, where that need not be zero. */
  readonly residual?: Float64Array;
}

/** Reads the derivatives that a tape has just computed. */
export function readLinearisation(
  modFile: ModFile,
  form: FirstOrderForm,
  steady: SteadyValues,
  values: Float64Array,
): Linearisation {
  const read = (entries: readonly Entry[]): Float64Array => {
    const slopes = new Float64Array(entries.length);
    for (let index = 0; index < entries.length; index++) {
      slopes[index] = values[entries[index].node.id];
      if (Number.isFinite(slopes[index])) continue;
      const { label, place } = modFile.equations[entries[index].equation];
      const name =
        entries === form.shock
          ? modFile.shocks[entries[index].variable]
          : form.variables[entries[index].variable].name;
      throw new SolutionError(
        'invalid-value',
        `${label} has no finite derivative in ${name} at the steady state.`,
        place,
      );
    }
    return slopes;
  };
  const steadyState = new Float64Array(form.variables.length);
  form.variables.forEach(({ name, source, isLog }, variable) => {
    const level = steady[source.kind][source.index];
    if (isLog && !(LEAST_LEVEL < level)) {
      const shown = Math.abs(level) > LEAST_LEVEL ? Number(level.toPrecision(5)) : 0;
      const reason = `${quote(name)} is to be solved in logs, but its steady state is ${shown}.`;
      const cure = 'In a model file, "log_variables" says which are, and "all" takes only the positive ones.';
      throw new SolutionError('invalid-value', `${reason} ${cure}`, modFile.modelPlace);
    }
    steadyState[variable] = isLog ? Math.log(level) : level;
  });
  return {
    steadyState,
    lead: read(form.lead),
    current: read(form.current),
    lag: read(form.lag),
    shock: read(form.shock),
  };
}

export function haveSameDynamics(first: Linearisation, second: Linearisation): boolean {
  return (
    sameValues(first.current, second.current) &&
    sameValues(first.lead, second.lead) &&
    sameValues(first.lag, second.lag)
  );
}
