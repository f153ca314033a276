import { SolutionError } from '../../../../runtime/errors.js';
import type { ModFile } from '../mod-file.js';
import type { Entry, FirstOrderForm } from '../first-order-form.js';
import { sameValues } from './lumping.js';
import type { SteadyValues } from '../steady-state/steady-state.js';

const PARTS = ['lead', 'current', 'lag', 'shock'] as const;

/** A steady state below this may be the rounding of zero, and says nothing of the variable's units. */
const LEAST_TELLING_LEVEL = 1e-9;

/** One regime's steady state, for every variable of the form, and the value there of each of the form's entries. */
export type Linearisation = Readonly<Record<(typeof PARTS)[number] | 'steadyState', Float64Array>>;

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
      slopes[index] = values[entries[index].node];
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
  form.variables.forEach(
    ({ source }, variable) => (steadyState[variable] = steady[source.kind][source.index]),
  );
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

/**
 * Rescales all regimes in place, so that each equation's and each variable's largest derivative is near 1 and the
 * solver's tolerances hold whatever the user's units. Gives each variable's new unit: a power of two, so nothing rounds.
 */
export function equilibrate(form: FirstOrderForm, regimes: readonly Linearisation[]): Float64Array {
  const units = regimes[0].steadyState.map((level) =>
    Math.abs(level) > LEAST_TELLING_LEVEL ? powerOfTwo(Math.abs(level)) : 1,
  );
  const weights = units.map(() => 1);

  const shrink = (factors: Float64Array, side: 'equation' | 'variable'): void => {
    const most = new Float64Array(units.length);
    for (const part of ['lead', 'current', 'lag'] as const) {
      for (const regime of regimes)
        noteLargest(form[part], regime[part], weights, units, side === 'equation', most);
    }
    most.forEach((size, index) => (factors[index] /= size > 0 ? powerOfTwo(size) : 1));
  };
  shrink(weights, 'equation');
  shrink(units, 'variable');

  for (const regime of regimes) {
    for (const part of PARTS) {
      const [entries, slopes] = [form[part], regime[part]];
      for (let index = 0; index < entries.length; index++) {
        const { equation, variable } = entries[index];
        slopes[index] *= weights[equation] * (part === 'shock' ? 1 : units[variable]);
      }
    }
  }
  return units;
}

function noteLargest(
  entries: readonly Entry[],
  slopes: Float64Array,
  weights: Float64Array,
  units: Float64Array,
  byEquation: boolean,
  most: Float64Array,
): void {
  for (let index = 0; index < entries.length; index++) {
    const { equation, variable } = entries[index];
    const at = byEquation ? equation : variable;
    most[at] = Math.max(most[at], Math.abs(slopes[index] * weights[equation] * units[variable]));
  }
}

function powerOfTwo(size: number): number {
  return 2 ** Math.round(Math.log2(size));
}
