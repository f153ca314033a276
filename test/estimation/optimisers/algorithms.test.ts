import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { stepColony, initialiseColony } from '../../../src/estimation/optimisers/bee-colony.js';
import { startBfgs, stepBfgs } from '../../../src/estimation/optimisers/bfgs.js';
import { ACCURACIES } from '../../../src/estimation/optimisers/derivatives.js';
import { measureHessian } from '../../../src/estimation/optimisers/hessian.js';
import { normals, sum } from '../support.js';
import { GRADIENT_METHODS, gradientOf } from './functions.js';

const accuracy = ACCURACIES.float64;

/** Fails the test if anything is asked for outside the box. */
function objectiveOf(objectiveValue, ranges, method = 'differences') {
  const box = ranges.map(([lower, upper]) => ({ lower, upper }));
  const inside = (position) => position.every((at, axis) => at >= box[axis].lower && at <= box[axis].upper);
  async function evaluate(positions) {
    if (!positions.every(inside)) throw new Error('A position lies outside the box.');
    return positions.map(objectiveValue);
  }
  const withGradient = async (positions) =>
    (await evaluate(positions)).map((value, at) => ({
      value,
      gradient: value > -Infinity ? gradientOf(objectiveValue, positions[at]) : undefined,
    }));
  return {
    box,
    draw: (random) => box.map(({ lower, upper }) => lower + (upper - lower) * random()),
    evaluate,
    ...(method === 'exact' && { withGradient }),
  };
}

const times = (count, range) => Array.from({ length: count }, () => range);

describe('the bee colony', () => {
  const rastrigin = (position) => -sum(position.map((x) => x ** 2 + 10 - 10 * Math.cos(2 * Math.PI * x)));

  it.each([1, 2, 3])("finds the highest of Rastrigin's 11⁴ maxima, with seed %i", async (seed) => {
    const [objective, random] = [objectiveOf(rastrigin, times(4, [-4, 6.5])), seedrandom(String(seed))];
    let colony = await initialiseColony(objective, { size: 20, guesses: [], random });
    while (colony.cycle < 300) colony = await stepColony(objective, colony, { patience: 80, random });
    // The next maxima are 0.995 lower.
    expect(colony.best.objectiveValue).toBeGreaterThan(-0.01);
  });

  it('abandons an exhausted source, but remembers the best', async () => {
    const spike = ([x]) => (x === 0.5 ? 1 : 0);
    const [objective, random] = [objectiveOf(spike, [[0, 1]]), seedrandom('1')];
    const guesses = [{ position: [0.5], objectiveValue: 1 }];
    let colony = await initialiseColony(objective, { size: 3, guesses, random });
    while (colony.cycle < 20) colony = await stepColony(objective, colony, { patience: 4, random });
    expect(colony.sources.map(({ objectiveValue }) => objectiveValue)).toEqual([0, 0, 0]);
    expect(colony.best).toEqual(guesses[0]);
  });
});

describe.each(GRADIENT_METHODS)('the polish and its standard errors, by gradient: %s,', (method) => {
  async function polish(objectiveValue, ranges, position) {
    const objective = objectiveOf(objectiveValue, ranges, method);
    let bfgs = await startBfgs(objective, { position, objectiveValue: objectiveValue(position) }, accuracy);
    while (!bfgs.converged && bfgs.steps < 300) bfgs = await stepBfgs(objective, bfgs, accuracy);
    expect(bfgs.converged).toBe(true);
    const { doubts, directions } = await measureHessian(objective, bfgs, accuracy);
    const errors = doubts.map((doubt, axis) => doubt ?? Math.hypot(...directions.map((one) => one[axis])));
    return { position: bfgs.point.position, errors };
  }

  it("follow Rosenbrock's valley to its end", async () => {
    const valley = ([x, y]) => -100 * (y - x ** 2) ** 2 - (1 - x) ** 2;
    const { position, errors } = await polish(valley, times(2, [-5, 5]), [-1.2, 1]);
    for (const at of position) expect(at).toBeCloseTo(1, 3);
    // Minus the Hessian is [[802, −400], [−400, 200]].
    expect(errors[0]).toBeCloseTo(Math.sqrt(200 / 400), 2);
    expect(errors[1]).toBeCloseTo(Math.sqrt(802 / 400), 2);
  });

  it('give the mean and sds of any Gaussian, however differently its axes are scaled', async () => {
    const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 6 }), async (seed, size) => {
      const scales = Matrix.diag(
        normals(`scales ${seed}`, size).map((draw) => 10 ** (2 + Math.tanh(draw) * 2)),
      );
      const root = Matrix.from1DArray(size + 2, size, normals(seed, (size + 2) * size)).mmul(scales);
      const centre = normals(`centre ${seed}`, size);
      const objectiveValue = (at) =>
        -(root.mmul(Matrix.columnVector(at.map((x, i) => x - centre[i]))).norm() ** 2) / 2;
      const { position, errors } = await polish(objectiveValue, times(size, [-9, 9]), times(size, 0));

      const sds = inverse(root.transpose().mmul(root)).diag().map(Math.sqrt);
      for (const [axis, sd] of sds.entries()) {
        expect(Math.abs(position[axis] - centre[axis]) / sd).toBeLessThan(0.01);
        expect(errors[axis] / sd).toBeCloseTo(1, 4);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it('stop at a bound, and go on along it', async () => {
    const quadratic = ([x, y]) => -((x - 2) ** 2) / 2 - (y - x / 2) ** 2 / 2;
    const { position, errors } = await polish(quadratic, times(2, [-1, 1]), [-1, -1]);
    expect(position).toEqual([1, expect.closeTo(0.5, 4)]);
    expect(errors).toEqual(['upper', expect.closeTo(1, 6)]);
  });

  it('stop at the edge of what is rejected', async () => {
    const cliff = ([x, y]) => (x > 0.5 ? -Infinity : -((x - 2) ** 2) - y ** 2 / 2);
    const { position, errors } = await polish(cliff, times(2, [-3, 3]), [-1, 1]);
    expect(position).toEqual([expect.closeTo(0.5, 2), expect.closeTo(0, 3)]);
    expect(errors).toEqual(['rejection', expect.closeTo(1, 6)]);
  });

  it('tell a ridge and an idle axis from what is pinned down', async () => {
    const ridge = ([x, y, z]) => -50 * (x * y - 1) ** 2 - 2 * z ** 2;
    const { errors } = await polish(ridge, times(4, [-3, 3]), [0.5, 1, 1, 0]);
    expect(errors).toEqual(['flat', 'flat', expect.closeTo(0.5, 6), 'flat']);
  });
});
