// Bayes' rule over every path of the regimes. It reads the draft itself, and shares no code with `src`.
//
// Along a path every variable is `mean + loadings · u`, where u holds independent standard normals: the start's
// errors, the shocks and the measurement errors. An observation is conditioned on by projecting its loadings out of
// every variable's, so there is no Kalman recursion here. A formula of the states is replaced, along each path, by
// its regression on them under the case's moment rule.
import { CholeskyDecomposition, Matrix, solve } from 'ml-matrix';
import { column, logSum, merge, outer, product, range, sum } from '../kernels/oracle/gaussian.js';
import { formulasOf } from './draft.js';
import { regress } from './moment-rules.js';

/** A diffuse state's deviation. Its square root form loses six digits to rounding, and errs by 1e-12 as a limit. */
const DIFFUSE_DEVIATION = 1e6;
/** The variance that sets the constant of a diffuse likelihood. Any variance above it is still diffuse. */
export const DIFFUSE_VARIANCE = 1e6;

export const covarianceOf = (left, right) =>
  sum(left.loadings.map((value, at) => value * (right.loadings[at] ?? 0)));

/** The variable `constant + Σ weight · variable`. */
function combine(constant, terms) {
  const loadings = [];
  for (const [weight, variable] of terms)
    variable.loadings.forEach((value, at) => (loadings[at] = (loadings[at] ?? 0) + weight * value));
  return { mean: constant + sum(terms.map(([weight, { mean }]) => weight * mean)), loadings };
}

const noise = (index) => ({ mean: 0, loadings: range(index + 1).map((at) => Number(at === index)) });
const zip = (weights, variables) => weights.map((weight, at) => [weight, variables[at]]);

const compiled = new Map();

/** An entry's value, or those of a list or a matrix. `valueOf(name, lag)` gives what the names stand for. */
function evaluate(entry, valueOf) {
  if (Array.isArray(entry)) return entry.map((one) => evaluate(one, valueOf));
  if (!compiled.has(entry)) {
    const body = String(entry).replaceAll(/([a-z]\w*)(?:\(-(\d)\))?/gi, (_, name, lag = 0) =>
      name === 'sin' ? 'Math.sin' : `valueOf('${name}', ${lag})`,
    );
    // The formulas are the generator's own. JavaScript evaluates them, so that the oracle shares no code with the product.
    // eslint-disable-next-line no-new-func
    compiled.set(entry, new Function('valueOf', `return ${body}`));
  }
  return compiled.get(entry)(valueOf);
}

/** [joint regime][chain]: the names of its regimes, with the first chain varying slowest. */
export const jointRegimes = ({ chains }) =>
  Object.values(chains).reduce(
    (joint, { regimes }) =>
      joint.flatMap((earlier) => Object.keys(regimes).map((name) => [...earlier, name])),
    [[]],
  );

class Enumeration {
  constructor(draft, { rows }) {
    Object.assign(this, { draft, rows, chains: Object.entries(draft.chains), regimes: jointRegimes(draft) });
    this.overrides = this.regimes.map((own) =>
      Object.assign({}, ...this.chains.map(([, { regimes }], chain) => regimes[own[chain]])),
    );
  }

  /** The names' values in a row. An observable that is not data stands at its mean along the path. */
  scope(row, { path, variables }) {
    return (name, lag) =>
      this.rows[row - lag].values[name] ??
      variables?.[row - lag]?.[name]?.mean ??
      this.draft.parameters[this.overrides[path[row - lag]]?.[name] ?? name];
  }

  /** The regression of `f(valueOf)` on the states, which are the variables `on`. */
  regressOnStates(f, on, row, node) {
    const { states, rule } = this.draft;
    const valueOf = this.scope(row, node);
    const at = (point) => f((name, lag) => point[states.indexOf(name)] ?? valueOf(name, lag));
    const covariance = on.map((left, i) =>
      on.map((right, j) => (i < j ? covarianceOf(left, right) : covarianceOf(right, left))),
    );
    return regress(
      rule,
      at,
      on.map(({ mean }) => mean),
      covariance,
    );
  }

  transition(row, node) {
    const { states, isEndogenous } = this.draft;
    const jointGiven = (valueOf) =>
      this.chains
        .map(([, { transition }]) => new Matrix(evaluate(transition, valueOf)))
        .reduce((joint, Q) => joint.kroneckerProduct(Q), Matrix.eye(1));
    if (!isEndogenous) return jointGiven(this.scope(row, node)).to2DArray();
    const before = states.map((name) => node.variables[row - 1][name]);
    const { mean } = this.regressOnStates((valueOf) => jointGiven(valueOf).to1DArray(), before, row, node);
    return Matrix.from1DArray(this.regimes.length, this.regimes.length, mean).to2DArray();
  }

  /** The variables that some formulas give, before their noise. Their residuals take the normals from `first` on. */
  byFormulas(formulas, on, row, node, first) {
    const f = (valueOf) => evaluate(Object.values(formulas), valueOf);
    const { mean, slope, factor } = this.regressOnStates(f, on, row, node);
    const gaps = on.map((variable) => ({ ...variable, mean: 0 }));
    const residuals = mean.map((_, at) => noise(first + at));
    return mean.map((own, at) => combine(own, [...zip(slope[at], gaps), ...zip(factor[at], residuals)]));
  }

  isAllowed(row, regime) {
    const imposed = this.rows[row]?.imposed ?? {};
    return this.chains.every(([name], chain) =>
      [undefined, this.regimes[regime][chain]].includes(imposed[name]),
    );
  }

  /** [regime]: where the states' moments would settle if the first period's values had always held. */
  stationaryMoments(Q, ergodic) {
    const { lagRows, matrices, states } = this.draft;
    const equations = Q.map((_, regime) => {
      const valueOf = this.scope(lagRows, { path: { [lagRows]: regime } });
      const [c, T, R] = ['c_alpha', 'T', 'R'].map((name) => evaluate(matrices[name], valueOf));
      return { c: column(c), T: new Matrix(T), RR: outer(new Matrix(R)) };
    });
    let moments = Q.map(() => ({
      mean: Matrix.zeros(states.length, 1),
      covariance: Matrix.eye(states.length),
    }));
    for (let change = 1; change > 1e-13;) {
      const before = moments;
      moments = equations.map(({ c, T, RR }, to) => {
        const mixed = merge(
          before.map((own, from) => ({ ...own, logProbability: Math.log(ergodic[from] * Q[from][to]) })),
        );
        return {
          mean: T.mmul(mixed.mean).add(c),
          covariance: product(T, mixed.covariance, T.transpose()).add(RR),
        };
      });
      const gaps = moments.flatMap((own, at) =>
        Object.keys(own).map((key) => Matrix.sub(own[key], before[at][key]).norm()),
      );
      change = Math.max(...gaps);
    }
    return moments.map(({ mean, covariance }) => ({
      mean: mean.to1DArray(),
      covariance: covariance.add(covariance.transpose()).div(2).to2DArray(),
    }));
  }

  /** The states at the start, given its regime. */
  startOf({ mean, covariance }) {
    const { states, initial } = this.draft;
    const isDiffuse = (state) => initial?.diffuse?.includes(states[state]);
    const widened = covariance.map((line, i) =>
      line.map((value, j) =>
        isDiffuse(i) || isDiffuse(j) ? Number(i === j) * DIFFUSE_DEVIATION ** 2 : value,
      ),
    );
    const factor = new CholeskyDecomposition(widened).lowerTriangularMatrix.to2DArray();
    return Object.fromEntries(states.map((name, at) => [name, { mean: mean[at], loadings: factor[at] }]));
  }

  /** The paths before the first period's observations: those of period 0 and the lags, or else of period 1. */
  roots() {
    const { initial = {}, lagRows, states } = this.draft;
    // A case with endogenous transitions gives its whole start, and so makes no use of this matrix.
    const Q = this.draft.isEndogenous ? Matrix.eye(1).to2DArray() : this.transition(lagRows, { path: {} });
    const balance = Matrix.sub(new Matrix(Q).transpose(), Matrix.eye(Q.length)).add(1);
    const ergodic = solve(balance, Matrix.ones(Q.length, 1)).to1DArray();
    const given = initial.mean?.map((mean, regime) => ({ mean, covariance: initial.covariance[regime] }));
    const moments = states.length > 0 && (given ?? this.stationaryMoments(Q, ergodic));
    const start = initial.period === 1 ? lagRows : lagRows - 1;
    // From its ergodic distribution, a chain has been running in all the rows that supply lags.
    const first = initial.period === 1 || initial.probabilities ? start : Math.min(start, 0);
    let nodes = (initial.probabilities ?? ergodic)
      .map((probability, regime) => ({ path: { [first]: regime }, logPrior: Math.log(probability) }))
      .filter(({ path }) => this.isAllowed(first, path[first]));
    for (let row = first + 1; row <= start; row++) nodes = nodes.flatMap((node) => this.branch(node, row, Q));
    return nodes.map((node) => ({
      ...node,
      logDensity: 0,
      variables: { [start]: moments ? this.startOf(moments[node.path[start]]) : {} },
      noises: states.length,
    }));
  }

  /** The paths that go on from a node into each regime that is allowed. */
  branch(node, row, Q = this.transition(row, node)) {
    return Q[node.path[row - 1]].flatMap((probability, regime) => {
      const next = {
        ...node,
        path: { ...node.path, [row]: regime },
        logPrior: node.logPrior + Math.log(probability),
      };
      return this.isAllowed(row, regime) ? [next] : [];
    });
  }

  /** An intercept is linear in the lags that are not data, so a difference gives its slope in each. */
  intercept(entry, row, node) {
    const valueOf = this.scope(row, node);
    const level = evaluate(entry, valueOf);
    const terms = range(this.draft.lagRows).flatMap((index) =>
      this.draft.observables.flatMap((series) => {
        const variable = node.variables[row - index - 1]?.[series];
        if (!variable || series in this.rows[row - index - 1].values) return [];
        const moved = evaluate(
          entry,
          (name, lag) => valueOf(name, lag) + Number(name === series && lag === index + 1),
        );
        return [[moved - level, { ...variable, mean: 0 }]];
      }),
    );
    return combine(level, terms);
  }

  /** Adds a row's shocks, states and observables to a path's variables. */
  predict(node, row) {
    const { states, observables, shocks, matrices } = this.draft;
    const [Z, g, T, R] = ['Z', 'g', 'T', 'R'].map((name) => evaluate(matrices[name], this.scope(row, node)));
    const started = node.variables[row];
    const eta = shocks.map((_, at) => noise(node.noises + at));
    const epsilon = observables.map((_, at) => noise(node.noises + shocks.length + at));
    const before = states.map((name) => node.variables[row - 1]?.[name]);
    const equation = (entry, ...terms) =>
      combine(0, [[1, this.intercept(entry, row, node)], ...terms.flat()]);
    const { dynamics, measurements } = formulasOf(this.draft);
    const residuals = node.noises + eta.length + epsilon.length;
    const moved = dynamics && !started && this.byFormulas(dynamics, before, row, node, residuals);
    const alpha = states.map((name, at) => {
      if (started?.[name]) return started[name];
      const mean = moved ? moved[at] : equation(matrices.c_alpha[at], zip(T[at], before));
      return combine(0, [[1, mean], ...zip(R[at], eta)]);
    });
    const seen = measurements && this.byFormulas(measurements, alpha, row, node, residuals + states.length);
    const y = observables.map((_, at) => {
      const mean = seen ? seen[at] : equation(matrices.c_y[at], zip(Z[at], alpha));
      return combine(0, [[1, mean], ...zip(g[at], epsilon)]);
    });
    const names = [...shocks, ...observables.map((name) => `noise ${name}`), ...states, ...observables];
    const own = Object.fromEntries(zip(names, [...eta, ...epsilon, ...alpha, ...y]));
    return {
      ...node,
      variables: { ...node.variables, [row]: own },
      noises: residuals + (this.draft.bends ? states.length + observables.length : 0),
    };
  }

  /** Conditions all of a path's variables on a row's data. */
  observe(node, row) {
    let { variables, logDensity } = node;
    for (const name of this.draft.observables) {
      const value = this.rows[row].values[name];
      if (value === undefined) continue;
      const y = variables[row][name];
      const [variance, error] = [covarianceOf(y, y), { ...y, mean: y.mean - value }];
      const scale = variance > DIFFUSE_VARIANCE ? DIFFUSE_VARIANCE / DIFFUSE_DEVIATION ** 2 : 1;
      logDensity -= (Math.log(2 * Math.PI * scale * variance) + error.mean ** 2 / variance) / 2;
      const given = (one) =>
        combine(0, [
          [1, one],
          [-covarianceOf(one, y) / variance, error],
        ]);
      variables = mapValues(variables, (own) => mapValues(own, given));
    }
    return { ...node, variables, logDensity };
  }

  /**
   * Follows every path from a node to the last row, and notes each step in `periods`. It returns the log of their
   * prior probability, which is the node's own but for the regimes that are imposed later.
   */
  follow(node, row, periods) {
    if (row === this.rows.length) return node.logPrior;
    const branches = row in node.path ? [node] : this.branch(node, row);
    const logPriors = branches.map((branch) => {
      const predicted = this.predict(branch, row);
      const updated = this.observe(predicted, row);
      const logPrior = this.follow(updated, row + 1, periods);
      for (const [name, { path, variables, logDensity }] of Object.entries({ predicted, updated }))
        periods[row - this.draft.lagRows][name].push({ path, variables, logWeight: logPrior + logDensity });
      return logPrior;
    });
    return logSum(logPriors);
  }
}

const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

/**
 * For each period of a group, forecasts included, the paths up to it before and after its data. A path has its
 * regimes and its variables by row, and the log of its joint density with the data so far and the imposed regimes.
 */
export function enumerate(draft, group) {
  const enumeration = new Enumeration(draft, group);
  const periods = group.rows.slice(draft.lagRows).map(() => ({ predicted: [], updated: [] }));
  const logImposed = logSum(
    enumeration.roots().map((root) => enumeration.follow(root, draft.lagRows, periods)),
  );
  return { periods, logImposed };
}
