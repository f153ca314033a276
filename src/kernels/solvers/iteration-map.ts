// The functional iteration in lanes, in the few dimensions that expectations have. With V_i the change in regime i's
// expectations, one iteration is
//
//     K_j = (I − V_j b_j)⁻¹ V_j a_j,    V_i ← first_i + Σ_j feedback_ij K_j
//
// `models/families/dsge/solution/iteration-map.ts` derives it.
import type { Code } from '../codegen/builder.js';
import { times, type Int } from '../codegen/integers.js';
import type { LaneMatrix } from '../codegen/matrices.js';
import type { FixedPointMap, Slope } from './acceleration.js';
import { identityMatrix, multiplyInto, newStack, partOf, stackLike, type Stack } from './arrays.js';
import { invert, solveInPlace } from './elimination.js';

export interface MapCoefficients {
  /** What one iteration makes of zero, with a band for each regime. */
  readonly first: Stack;
  /** This has a block for each pair of regimes. */
  readonly feedback: Stack;
  /** [regime]: how the predictors respond to their lags, and to surprises in the forward equations. */
  readonly a: Stack;
  readonly b: Stack;
}

export class IterationMap implements FixedPointMap {
  readonly slope: Slope;
  readonly isLinear = false;
  private readonly K: Stack;
  private readonly identity: LaneMatrix;
  private readonly square: LaneMatrix;
  private readonly inverse: LaneMatrix;

  constructor(
    private readonly code: Code,
    private readonly coefficients: MapCoefficients,
  ) {
    const { first, feedback, a, b } = coefficients;
    this.slope = { forward: stackLike(code, feedback), backward: stackLike(code, a) };
    this.K = stackLike(code, first);
    this.identity = identityMatrix(code, b.columns);
    [this.square, this.inverse] = [0, 1].map(() => newStack(code, 1, b.columns, b.columns));
  }

  advance(from: Stack, to: Stack): void {
    const { code, square, K } = this;
    const { first, feedback, a } = this.coefficients;
    code.loop(0, from.count, (regime) => {
      this.formSquare(from, regime);
      multiplyInto(code, K.band(regime), from.band(regime), a.band(regime));
      solveInPlace(code, square, K.band(regime));
    });
    multiplyInto(code, to, feedback, K, { onto: first });
  }

  /** forward_ij = feedback_ij (I − V_j b_j)⁻¹,    backward_j = a_j + b_j K_j */
  slopeAt(point: Stack): void {
    const { code, square, inverse, K, slope } = this;
    const { feedback, a, b } = this.coefficients;
    code.loop(0, point.count, (regime) => {
      this.formSquare(point, regime);
      invert(code, inverse, square);
      const blocksOf = (matrix: LaneMatrix): LaneMatrix =>
        partOf(matrix, 0, times(regime, square.rows), matrix.rows, square.rows);
      multiplyInto(code, blocksOf(slope.forward), blocksOf(feedback), inverse);
      const surprises = newStack(code, 1, square.rows, point.columns);
      multiplyInto(code, surprises, point.band(regime), a.band(regime));
      multiplyInto(code, K.band(regime), inverse, surprises);
      multiplyInto(code, slope.backward.band(regime), b.band(regime), K.band(regime), {
        onto: a.band(regime),
      });
    });
  }

  /** Leaves I − V b in `square`. */
  private formSquare(point: Stack, regime: Int): void {
    const options = { onto: this.identity, subtracts: true };
    multiplyInto(this.code, this.square, point.band(regime), this.coefficients.b.band(regime), options);
  }
}
