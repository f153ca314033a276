import { sameValues } from '../../../../numerics/vectors.js';
import { Dense, inverseOfIdentityLess, multiply, solveInPlace } from '../../../../numerics/dense.js';
import { groupBy } from '../perturbation/lumping.js';
import type { Fractional } from './doubling.js';
import { expectationsOf, leadInto, lookAhead, type Problem, type Response } from './response.js';

/** The derivative of an iteration: it turns a small change Δ of the iterate into forward · (Δ_j · backward_j)_j. */
export interface Slope {
  /** One block for each pair of regimes. */
  readonly forward: Dense;
  /** [regime]: T, for the predictors. */
  readonly backward: readonly Dense[];
}

/**
 * The functional iteration T_i ← −(lead_i Σ_j Q_ij T_j + current_i)⁻¹ lag_i, in the few dimensions that expectations
 * have. An iterate is the regimes' V_i = W_i − start_i, one above the other.
 *
 * If under the starting W the predictors respond by x = a x(-1) + b z, then the surprise z = V x is K x(-1), with
 * K = (I − V b)⁻¹ V a, and T = toLags + toSurprises · K.
 */
export class IterationMap {
  /** What one iteration makes of zero. */
  readonly first: Dense;
  private readonly a: readonly Dense[];
  private readonly b: readonly Dense[];
  /** Regimes that differ only in backward-looking equations, such as a policy rule, have the same leads. */
  private readonly leadGroupOf: readonly number[];
  /** [next regime][group]: lead · toSurprises. */
  private readonly feedback: readonly Dense[][];
  private readonly scratch: Readonly<Record<'V' | 'K' | 'effect' | 'square' | 'image', Dense>>;
  /** [regime]: its part of the scratch `image`. */
  private readonly bands: readonly Dense[];

  /** `responses` are those to the starting W. */
  constructor(
    private readonly problem: Problem,
    start: readonly Dense[],
    responses: readonly Response[],
  ) {
    const { regimes, sparsity } = problem;
    const { predictors } = sparsity;
    const [rows, columns] = [sparsity.forward.length, predictors.length];
    this.first = new Dense(regimes.length * rows, columns);
    expectationsOf(problem, responses).forEach((W, regime) =>
      this.first.addBlock(W.subtract(start[regime]), regime * rows, 0),
    );
    this.a = responses.map(({ toLags }) => toLags.pick(predictors, 0, columns));
    this.b = responses.map(({ toSurprises }) => toSurprises.pick(predictors));

    const { groupOf, leaders } = groupBy(regimes.length, (one, other) =>
      regimes.every((_, next) => sameValues(leadInto(regimes[one], next), leadInto(regimes[other], next))),
    );
    this.leadGroupOf = groupOf;
    this.feedback = responses.map(({ toSurprises }, next) =>
      leaders.map((leader) => lookAhead(problem, leadInto(regimes[leader], next), toSurprises)),
    );
    const block = (): Dense => new Dense(rows, columns);
    this.scratch = {
      V: block(),
      K: block(),
      effect: block(),
      square: new Dense(rows, rows),
      image: this.first.with(),
    };
    this.bands = this.scratch.image.split(regimes.length);
  }

  /** With one set of dynamics, the map in the form that can be doubled. */
  asFractional(): Fractional | undefined {
    if (this.a.length > 1) return undefined;
    const [[chance]] = this.problem.transition;
    return { E: this.a[0], F: this.feedback[0][0].copy().scale(chance), G: this.b[0], H: this.first };
  }

  /** Writes the next iterate. False where it does not exist. */
  advance(from: Float64Array, to: Float64Array): boolean {
    const { transition } = this.problem;
    const { K, effect, image } = this.scratch;
    image.values.set(this.first.values);
    for (let next = 0; next < transition.length; next++) {
      if (!this.solveSurprise(from, next)) return false;
      for (let group = 0; group < this.feedback[next].length; group++) {
        multiply(this.feedback[next][group], K, effect);
        for (let regime = 0; regime < transition.length; regime++) {
          if (this.leadGroupOf[regime] === group)
            this.bands[regime].addScaled(effect, transition[regime][next]);
        }
      }
    }
    to.set(image.values);
    return true;
  }

  slopeAt(point: Float64Array): Slope | undefined {
    const { transition } = this.problem;
    const { V, K } = this.scratch;
    const forward = new Dense(this.first.rows, this.first.rows);
    const backward: Dense[] = [];
    for (let next = 0; next < transition.length; next++) {
      const inverse = this.solveSurprise(point, next) && inverseOfIdentityLess(multiply(V, this.b[next]));
      if (!inverse) return undefined;
      const blocks = this.feedback[next].map((feedback) => multiply(feedback, inverse));
      this.leadGroupOf.forEach((group, regime) => {
        forward.addBlock(blocks[group], regime * V.rows, next * V.rows, transition[regime][next]);
      });
      backward.push(multiply(this.b[next], K).addScaled(this.a[next], 1));
    }
    return { forward, backward };
  }

  /** Leaves the regime's V and K in the scratch matrices. */
  private solveSurprise(point: Float64Array, regime: number): boolean {
    const { V, K, square } = this.scratch;
    const size = V.values.length;
    for (let index = 0; index < size; index++) V.values[index] = point[regime * size + index];
    multiply(V, this.b[regime], square).subtractFromIdentity();
    return solveInPlace(square, multiply(V, this.a[regime], K));
  }
}
