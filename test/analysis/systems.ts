import { initialBeliefs, transitionInto } from '../kernels/oracle/equations.js';
import { logSum, range, sum } from '../kernels/oracle/gaussian.js';
import { conditionOnPath } from '../kernels/oracle/joint-gaussian.js';
import { allHistories } from '../kernels/oracle/textbook-filter.js';
import { expectClose } from '../kernels/suite/expectations.js';

/** A model whose solution is this system. */
export const modelOf = (system) => ({
  ...system,
  kind: 'state-space',
  file: 'model',
  regressors: [],
  logVariables: [],
  solve: () => ({ system, warnings: [] }),
});

export const expectSame = (actual, expected, tolerance = 1e-8, label = 'values') =>
  expectClose([actual].flat(4), [expected].flat(4), tolerance, label);

/** Bayes' rule over the regime paths that `allows(regime, period)` leaves. */
export function posteriorOfPaths(system, rows, allows = () => true) {
  const given = system.initial.period;
  const paths = initialBeliefs(system)
    .flatMap((start) =>
      allHistories(system.regimes.length, rows.length - given).map((later) => {
        const regimes = [start.regime, ...later];
        const moves = later.map((to, i) => Math.log(transitionInto(system, i + given)[regimes[i]][to]));
        return { start, path: regimes.slice(-rows.length), logPrior: start.logProbability + sum(moves) };
      }),
    )
    .filter(({ path, logPrior }) => logPrior > -Infinity && path.every(allows))
    .map((one) => {
      const { logDensity, momentsOf } = conditionOnPath(system, rows, one.path, one.start)(rows.length);
      const states = range(rows.length).map((period) => momentsOf(period).mean.to1DArray());
      return { ...one, logJoint: one.logPrior + logDensity, states };
    });
  const logJoint = logSum(paths.map((one) => one.logJoint));
  const logProbability = logSum(paths.map((one) => one.logPrior));
  /** The posterior mean of a matrix that each path gives. */
  function mean(of) {
    const values = paths.map(of);
    const weights = paths.map((one) => Math.exp(one.logJoint - logJoint));
    return values[0].map((row, i) =>
      row.map((_, j) => sum(values.map((own, at) => weights[at] * own[i][j]))),
    );
  }
  return { logProbability, logLikelihood: logJoint - logProbability, mean };
}
