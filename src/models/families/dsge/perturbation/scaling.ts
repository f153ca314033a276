import type { FirstOrderForm } from '../first-order-form.js';
import type { Linearisation } from './linearisation.js';

const DYNAMIC_PARTS = ['lead', 'current', 'lag'] as const;

/** A steady state below this may be the rounding of zero, and says nothing of the variable's units. */
const LEAST_TELLING_LEVEL = 1e-9;

/** Beside the largest of its equation, a smaller derivative may be a sign of ill-matched units. */
const SMALL = 1e-4;
/** A smaller one still may be the rounding of zero. */
const ROUNDING = 1e-14;
const SWEEPS = 300;

/** Powers of two, so that nothing rounds. */
export interface Scaling {
  /** [variable]: its new unit. */
  readonly units: Float64Array;
  /** [equation]: what it is multiplied by. */
  readonly weights: Float64Array;
}

interface Slope {
  readonly equation: number;
  readonly variable: number;
  readonly size: number;
}

/**
 * Rescales all regimes in place, so that each equation's and each variable's largest derivative is near 1 and the
 * solver's tolerances hold whatever the user's units. If `thorough`, other units are tried where small ones remain.
 */
export function equilibrate(
  form: FirstOrderForm,
  regimes: readonly Linearisation[],
  thorough: boolean = false,
): Scaling {
  const levels = regimes[0].steadyState.map((level) =>
    Math.abs(level) > LEAST_TELLING_LEVEL ? powerOfTwo(Math.abs(level)) : 1,
  );
  const plain = normalise(form, regimes, levels);
  const { units, weights } = thorough ? balance(form, regimes, plain) : plain;

  const rescale = (part: 'lead' | 'current' | 'lag' | 'shock', slopes: Float64Array): void => {
    const entries = form[part];
    for (let index = 0; index < entries.length; index++) {
      const { equation, variable } = entries[index];
      slopes[index] *= weights[equation] * (part === 'shock' ? 1 : units[variable]);
    }
  };
  for (const regime of regimes) {
    for (const part of DYNAMIC_PARTS) rescale(part, regime[part]);
    rescale('shock', regime.shock);
    regime.leadTo?.forEach((slopes) => rescale('lead', slopes));
    regime.residual?.forEach((value, equation, residual) => (residual[equation] = value * weights[equation]));
  }
  return { units, weights };
}

/** Changes the given units so that the largest derivative is near 1, first in each equation and then for each variable. */
function normalise(form: FirstOrderForm, regimes: readonly Linearisation[], units: Float64Array): Scaling {
  const weights = units.map(() => 1);
  for (const factors of [weights, units]) {
    const most = new Float64Array(units.length);
    for (const part of DYNAMIC_PARTS) {
      const entries = form[part];
      for (const regime of regimes) {
        const slopes = regime[part];
        for (let index = 0; index < entries.length; index++) {
          const { equation, variable } = entries[index];
          const at = factors === weights ? equation : variable;
          most[at] = Math.max(most[at], Math.abs(slopes[index] * weights[equation] * units[variable]));
        }
      }
    }
    most.forEach((size, index) => (factors[index] /= size > 0 ? powerOfTwo(size) : 1));
  }
  return { units, weights };
}

/**
 * Chooses the scaling with the fewest small derivatives: the plain one, or a geometric one with or without what may
 * be rounding.
 */
function balance(form: FirstOrderForm, regimes: readonly Linearisation[], plain: Scaling): Scaling {
  const slopes = regimes
    .flatMap((regime) =>
      DYNAMIC_PARTS.flatMap((part) =>
        form[part].map(({ equation, variable }, at) => ({
          equation,
          variable,
          size: Math.abs(regime[part][at]),
        })),
      ),
    )
    .filter(({ size }) => size > 0);
  const scaled = ({ equation, variable, size }: Slope, { units, weights }: Scaling): number =>
    size * weights[equation] * units[variable];
  const countSmall = (scaling: Scaling): number =>
    slopes.filter((slope) => scaled(slope, scaling) < SMALL).length;
  if (countSmall(plain) === 0) return plain;

  return [slopes.filter((slope) => scaled(slope, plain) > ROUNDING), slopes]
    .map((telling) => normalise(form, regimes, geometricUnits(telling, plain.units)))
    .reduce((best, scaling) => (countSmall(scaling) < countSmall(best) ? scaling : best), plain);
}

/** Curtis and Reid's (1972) scaling: least squares on the logarithms, whose result owes nothing to the user's units. */
function geometricUnits(slopes: readonly Slope[], start: Float64Array): Float64Array {
  const [equations, variables] = (['equation', 'variable'] as const).map((side) => ({
    places: Int32Array.from(slopes, (slope) => slope[side]),
    logs: start.map((unit) => (side === 'variable' ? Math.log2(unit) : 0)),
  }));
  const sizes = Float64Array.from(slopes, ({ size }) => Math.log2(size));
  const [sums, counts] = [start.slice(), start.slice()];
  for (let sweep = 0; sweep < 2 * SWEEPS; sweep++) {
    const { places, logs } = sweep % 2 === 0 ? equations : variables;
    sums.fill(0);
    counts.fill(0);
    for (let index = 0; index < sizes.length; index++) {
      sums[places[index]] +=
        sizes[index] + equations.logs[equations.places[index]] + variables.logs[variables.places[index]];
      counts[places[index]]++;
    }
    for (let at = 0; at < logs.length; at++) logs[at] -= sums[at] / (counts[at] || 1);
  }
  return variables.logs.map((log) => 2 ** Math.round(log));
}

function powerOfTwo(size: number): number {
  return 2 ** Math.round(Math.log2(size));
}
