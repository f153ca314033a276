import seedrandom from 'seedrandom';
import { Dense, largest, multiply, solveInPlace } from '../../../../numerics/dense.js';
import { genericStart, iterate, rationalResponses, respondAll, zeroStart } from './iteration.js';
import { expectationsOf, leadInto, lookAhead, type Problem, type Response } from './response.js';

const MAX_STEPS = 50;
/** Convergence is quadratic, so the step after one of this relative size would be rounding. */
const LAST_STEP = 1e-9;
const DIVERGED = 1e12;

const RANDOM_STARTS = 200;
const SPREADS = [0.3, 1, 3, 10, 30];
const ITERATIONS_BEFORE_STARTS = [100, 10, 1];

/** A step solves a dense system in all the unknowns. No new start is made after so many multiplications. */
const MAX_WORK = 1.5e9;
const MAX_UNKNOWNS = 800;

/**
 * The equilibrium conditions as quadratic equations. Around any expectations W⁰, regime i's predictors follow
 * x = a_i x(-1) + b_i z with a surprise z = K_i x(-1), and the K_i must satisfy
 *
 *     K_i = V_i (a_i + b_i K_i),    V_i = lead_i Σ_j Q_ij (toLags_j + toSurprises_j K_j) − W⁰_i
 */
class QuadraticEquations {
  work = 0;
  private readonly first: readonly Dense[];
  /** [regime][next regime]: the slope of V_i in K_j. */
  private readonly feedback: readonly Dense[][];
  private readonly a: readonly Dense[];
  private readonly b: readonly Dense[];

  constructor(
    problem: Problem,
    private readonly base: readonly Dense[],
    responses: readonly Response[],
  ) {
    const { predictors } = problem.sparsity;
    this.first = expectationsOf(problem, responses).map((W, regime) => W.addScaled(base[regime], -1));
    this.feedback = problem.regimes.map((regime, from) =>
      responses.map(({ toSurprises }, to) =>
        lookAhead(problem, leadInto(regime, to), toSurprises).scale(problem.transition[from][to]),
      ),
    );
    this.a = responses.map(({ toLags }) => toLags.pick(predictors, 0, predictors.length));
    this.b = responses.map(({ toSurprises }) => toSurprises.pick(predictors));
  }

  /** The K_i to which these expectations lead. */
  surprisesOf(expectations: readonly Dense[]): Dense[] {
    return expectations.map((W, regime) => {
      const V = W.copy().addScaled(this.base[regime], -1);
      const surprise = multiply(V, this.a[regime]);
      return solveInPlace(multiply(V, this.b[regime]).subtractFromIdentity(), surprise) ? surprise : V;
    });
  }

  /** The expectations that Newton's method reaches from these K_i, which it changes, if it converges. */
  solveFrom(K: readonly Dense[]): Dense[] | undefined {
    for (let count = 0; count < MAX_STEPS; count++) {
      const step = this.step(K);
      if (!step) return undefined;
      step.split(K.length).forEach((part, regime) => K[regime].addScaled(part, 1));
      const size = Math.max(1, ...K.map(({ values }) => largest(values)));
      if (!(size < DIVERGED)) return undefined;
      if (largest(step.values) <= LAST_STEP * size)
        return this.departures(K).map((V, regime) => V.addScaled(this.base[regime], 1));
    }
    return undefined;
  }

  private departures(K: readonly Dense[]): Dense[] {
    return this.first.map((first, from) =>
      K.reduce((V, next, to) => V.addScaled(multiply(this.feedback[from][to], next), 1), first.copy()),
    );
  }

  /** Solves (I − V_i b_i) Δ_i − Σ_j feedback_ij Δ_j T_i = V_i T_i − K_i, where T_i = a_i + b_i K_i. */
  private step(K: readonly Dense[]): Dense | undefined {
    const { rows, columns } = K[0];
    const size = K.length * rows * columns;
    const [jacobian, step] = [new Dense(size, size), new Dense(size, 1)];
    const addProduct = (from: number, to: number, left: Dense, right: Dense, sign: number): void => {
      for (let row = 0; row < rows; row++) {
        for (let inner = 0; inner < rows; inner++) {
          const [top, side] = [(from * rows + row) * columns, (to * rows + inner) * columns];
          if (left.at(row, inner) !== 0) jacobian.addBlock(right, top, side, sign * left.at(row, inner));
        }
      }
    };
    const identity = new Dense(columns, columns).subtractFromIdentity();
    this.departures(K).forEach((V, from) => {
      const T = multiply(this.b[from], K[from]).addScaled(this.a[from], 1);
      step.values.set(multiply(V, T).addScaled(K[from], -1).values, from * rows * columns);
      addProduct(from, from, multiply(V, this.b[from]).subtractFromIdentity(), identity, 1);
      const transposed = T.transpose();
      this.feedback[from].forEach((feedback, to) => addProduct(from, to, feedback, transposed, -1));
    });
    this.work += size ** 3 / 3;
    return solveInPlace(jacobian, step) ? step : undefined;
  }
}

/** The solutions, stable or not and with repeats, that Newton's method reaches from a fixed list of starts. */
export function* newtonSolutions(problem: Problem, shocks: readonly Float64Array[][]): Generator<Response[]> {
  const base = genericStart(problem);
  const unknowns = base.length * base[0].values.length;
  const responses = unknowns > 0 && unknowns <= MAX_UNKNOWNS && respondAll(problem, base, []);
  if (!responses) return;
  const equations = new QuadraticEquations(problem, base, responses);
  for (const start of starts(problem, equations)) {
    const expectations = equations.solveFrom(start);
    const solution = expectations && rationalResponses(problem, expectations, shocks);
    if (solution) yield solution;
    if (equations.work > MAX_WORK) return;
  }
}

/** The likeliest come first, since a large model has time for few. */
function* starts(problem: Problem, equations: QuadraticEquations): Generator<readonly Dense[]> {
  const alone = problem.regimes.map((regime) => {
    const lasting = { ...problem, regimes: [{ ...regime, leadTo: undefined }], transition: [[1]] };
    const responses = iterate(lasting, genericStart(lasting), [], 0);
    return typeof responses === 'string' ? undefined : responses[0];
  });
  const solved = alone.filter((response) => response !== undefined);
  if (solved.length > 1) {
    const own = alone.map((response) => response ?? solved[0]);
    yield equations.surprisesOf(expectationsOf(problem, own));
  }
  for (const response of solved) {
    const shared = alone.map(() => response);
    yield equations.surprisesOf(expectationsOf(problem, shared));
  }
  for (const count of ITERATIONS_BEFORE_STARTS) {
    for (const start of [genericStart, zeroStart])
      yield equations.surprisesOf(dampedIterationMap(problem, start(problem), count));
  }

  const random = seedrandom('newton');
  for (let count = 0; count < RANDOM_STARTS; count++) {
    const start = zeroStart(problem);
    const spread = SPREADS[count % SPREADS.length];
    for (const { values } of start) values.set(values.map(() => spread * (2 * random() - 1)));
    // Where a regime's equations are nearly singular, few expectations lead to a solution that many surprises do.
    yield count % 2 === 0 ? equations.surprisesOf(start) : start;
  }
}

/** Takes half steps of the functional iteration, which calm one that overshoots. */
function dampedIterationMap(problem: Problem, expectations: Dense[], count: number): Dense[] {
  for (let step = 0; step < count; step++) {
    const responses = respondAll(problem, expectations, []);
    if (!responses) break;
    expectationsOf(problem, responses).forEach((W, regime) =>
      expectations[regime].addScaled(W, 1).scale(0.5),
    );
  }
  return expectations;
}
