// The part of a start that is infinite.
import { NUMBERS, type Arithmetic } from '../numerics/arithmetic.js';
import { dot, maximum, pick, transpose, zeroVector, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { SwitchingSystem } from './system.js';

export interface DiffuseStart {
  /** The system with only the finite part of its start. */
  readonly finite: SwitchingSystem;
  /** [diffuse state]: the root of the variance that stands in for infinity. */
  readonly deviations: Vector;
}

interface Response {
  readonly observable: number;
  /** The standard deviation that shocks give it over the first periods. */
  readonly noise: number;
  /** [period][diffuse state]: how the start moves it. */
  readonly effects: Matrix;
}

/** Of each observable, in each regime if that lasted. */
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

/** For each observable that diffuse states move, the standard deviations that their stated variance and shocks give it. */
export function diffuseDeviations(
  system: SwitchingSystem,
): Record<'observable' | 'start' | 'noise', number>[] {
  const { covariances, diffuse } = system.initial;
  if (!diffuse) return [];
  const deviation = Math.sqrt(covariances[0][diffuse[0]][diffuse[0]]);
  return responses(system, diffuse)
    .map(({ effects, ...rest }) => ({ ...rest, start: deviation * maximum(effects.flat().map(Math.abs)) }))
    .filter(({ start }) => start > 0);
}

/** Takes the diffuse variances out of a start. */
export function separateDiffuse(system: SwitchingSystem, arithmetic: Arithmetic = NUMBERS): DiffuseStart {
  const { covariances, diffuse } = system.initial;
  if (!diffuse) return { finite: system, deviations: [] };
  const finiteParts = covariances.map((P) =>
    P.map((row, state) => (diffuse.includes(state) ? zeroVector(row.length) : row)),
  );
  return {
    finite: { ...system, initial: { ...system.initial, covariances: finiteParts } },
    deviations: diffuse.map((state) => arithmetic.apply(Math.sqrt, covariances[0][state][state])),
  };
}
