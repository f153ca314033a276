// The part of a start that is infinite.
import { zerosIn, type Algebra } from '../numerics/algebra.js';
import { dot, maximum, pick, transpose, type Matrix } from '../numerics/linear-algebra.js';
import type { SwitchingSystem, SystemCore } from './system.js';

/** The root of the variance that stands in for infinity, or 0 without a diffuse start. */
export function diffuseDeviation({ initial: { covariances, diffuse } }: SwitchingSystem): number {
  return diffuse ? Math.sqrt(covariances[0][diffuse[0]][diffuse[0]]) : 0;
}

/** Takes the diffuse variances out of a start. */
export function withFiniteStart<Value>(
  system: SystemCore<Value>,
  algebra: Algebra<Value>,
): SystemCore<Value> {
  const { covariances, diffuse } = system.initial;
  if (!diffuse) return system;
  const finiteParts = covariances.map((P) =>
    P.map((row, state) => (diffuse.includes(state) ? zerosIn(algebra, row.length) : row)),
  );
  return { ...system, initial: { ...system.initial, covariances: finiteParts } };
}

interface Response {
  readonly observable: number;
  /** The standard deviation that shocks give it over the first periods. */
  readonly noise: number;
  /** [period][diffuse state]: how the start moves it. */
  readonly effects: Matrix;
}

/** The response of each observable, in each regime if that lasted. */
function responses({ matrices, initial }: SwitchingSystem, diffuse: readonly number[]): Response[] {
  return matrices.flatMap(({ Z, g, T, R }) => {
    const [columns, shocks] = [transpose(T), transpose(R)];
    return Z.map((loadings, observable) => {
      const rows = [loadings];
      while (rows.length <= diffuse.length) rows.push(columns.map((column) => dot(rows.at(-1)!, column)));
      const noise = [...g[observable], ...rows.flatMap((row) => shocks.map((shock) => dot(row, shock)))];
      const effects = rows.slice(1 - initial.period).map((row) => pick(row, diffuse));
      return { observable, noise: Math.sqrt(dot(noise, noise)), effects };
    });
  });
}

/**
 * The standard deviations that the diffuse states' stated variance, and the shocks, give each observable that those
 * states move.
 */
export function observedDeviations(
  system: SwitchingSystem,
): Record<'observable' | 'start' | 'noise', number>[] {
  const { diffuse } = system.initial;
  if (!diffuse) return [];
  const deviation = diffuseDeviation(system);
  return responses(system, diffuse)
    .map(({ effects, ...rest }) => ({ ...rest, start: deviation * maximum(effects.flat().map(Math.abs)) }))
    .filter(({ start }) => start > 0);
}
