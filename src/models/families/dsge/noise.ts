import { SolutionError } from '../../../runtime/errors.js';
import { covarianceFactor, zeroMatrix, type Matrix } from '../../../numerics/linear-algebra.js';
import { listNames, quote } from '../../../runtime/names.js';
import type { Moment } from './mod-file.js';

interface PlacedMoment extends Moment {
  readonly row: number;
  readonly column: number;
}

/** The covariance of the shocks, or of the observables' measurement errors. */
export class Noise {
  readonly sizes: readonly PlacedMoment[];
  readonly links: readonly PlacedMoment[];

  constructor(
    readonly names: readonly string[],
    moments: readonly Moment[],
  ) {
    const own = moments
      .map((moment) => ({
        ...moment,
        row: names.indexOf(moment.first),
        column: names.indexOf(moment.second),
      }))
      .filter(({ row, column }) => row >= 0 && column >= 0);
    this.sizes = own.filter(({ row, column }) => row === column);
    this.links = own.filter(({ row, column }) => row !== column);
  }

  /** A square root of the covariance: Cholesky's, in the order of the names. */
  factor(values: Float64Array): Matrix {
    const deviations = zeroMatrix(this.names.length, this.names.length);
    for (const moment of this.sizes) {
      const value = checkedValue(moment, values);
      deviations[moment.row][moment.row] = moment.kind === 'deviation' ? Math.abs(value) : Math.sqrt(value);
    }
    if (this.links.length === 0) return deviations;

    const covariance = deviations.map((row) => row.map((deviation) => deviation * deviation));
    for (const moment of this.links) {
      const { row, column } = moment;
      const scale = moment.scale === undefined ? 1 : values[moment.scale.id];
      if (!Number.isFinite(scale)) {
        const reason = 'this correlation rests on a variance that is negative or not finite.';
        throw new SolutionError('invalid-value', reason, moment.place);
      }
      covariance[row][column] = covariance[column][row] = checkedValue(moment, values) * scale;
    }
    return covarianceFactor(covariance) ?? this.refuseLinks();
  }

  private refuseLinks(): never {
    const names = listNames([...new Set(this.links.flatMap(({ first, second }) => [first, second]))]);
    const reason = `the covariances of ${names} are too large for their variances: the matrix is not positive semi-definite.`;
    throw new SolutionError('invalid-value', reason, this.links[0].place);
  }
}

function checkedValue(moment: Moment, values: Float64Array): number {
  const fault = faultOf(moment, values[moment.node.id]);
  if (fault) throw new SolutionError('invalid-value', fault, moment.place);
  return values[moment.node.id];
}

function faultOf({ kind, first, second }: Moment, value: number): string | undefined {
  if (!Number.isFinite(value * value))
    return `the value given here for ${quote(first)} is not a finite number.`;
  if (kind === 'covariance' && first === second && value < 0)
    return `the variance of ${quote(first)} is negative: ${value}.`;
  if (kind === 'correlation' && !(Math.abs(value) <= 1))
    return `the correlation ${value} is outside -1 to 1.`;
  return undefined;
}
