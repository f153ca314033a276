import { EigenvalueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { filterData, loadData, loadModel, runExperiment, simulate } from '../../../src/index.js';
import { textbook } from '../../kernels/oracle/textbook.js';
import { expectClose } from '../../kernels/suite/expectations.js';
import { caseOf } from './support.js';

const leastEigenvalue = (matrix) =>
  Math.min(...new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues);

describe("a manoeuvring target's smoothed covariances", () => {
  const { inputs, expected } = caseOf('smoothed-covariance-indefinite');
  const model = loadModel(inputs[0]);

  it.each([
    ['imm', 1, 'posterior'],
    ['imm', 1, 'paper'],
    ['gpb', 2, 'posterior'],
  ])(
    "are positive semi-definite under %s(%i) and %s, and the textbook's where that is",
    async (family, order, smoother) => {
      const [data, filter] = [await loadData(inputs[1]), { family, order }];
      const { smoothed } = await filterData(model, data, {
        filter,
        smoother,
        covariances: true,
        fitted: false,
      });
      const plain = textbook({
        system: model.solve().system,
        filter,
        rows: data.column('z').map((z) => [z]),
      })[`smoothed-${smoother}`];
      const isSound = plain.map(({ covariance }) => leastEigenvalue(covariance) > 0);
      expect(new Set(isSound).size).toBe(2);

      smoothed.covariances.forEach((covariance, period) => {
        expect(leastEigenvalue(covariance)).toBeGreaterThan(
          expected.smallestEigenvalueOfSmoothedCovariancesAtLeast,
        );
        expect(covariance.map((row, at) => row[at])).toEqual(smoothed.variances[period]);
        expectClose(smoothed.variances[period], plain[period].variances, 1e-7);
        if (isSound[period]) expectClose(covariance.flat(), plain[period].covariance.flat(), 1e-7);
      });
    },
  );

  it('leave no error that the NEES takes for impossible', async () => {
    const config = {
      model: inputs[0],
      samples: 40,
      lengths: [60],
      filters: ['imm(1)'],
      statistics: ['nees'],
      figures: [],
    };
    const { consistency } = await runExperiment(config, { threads: 1 });
    const smoothed = consistency.rows.filter(({ estimate }) => estimate.startsWith('smoothed'));
    expect(smoothed.length).toBeGreaterThan(0);
    for (const { unexplained, rank } of smoothed)
      expect([unexplained, rank]).toEqual([0, expect.closeTo(3, 1)]);
  });
});

it('keeps the singular covariances of a model with identities and states that are known', async () => {
  const model = loadModel('examples/new-keynesian');
  const sample = simulate(model, { length: 6 });
  const filter = { family: 'gpb', order: 2 };
  const { smoothed } = await filterData(model, sample, { filter, covariances: true, fitted: false });
  const plain = textbook({ system: model.solve().system, filter, rows: sample.observations })[
    'smoothed-posterior'
  ];
  const size = model.states.length;
  const own = plain.map(({ covariance }) => covariance.slice(0, size).map((row) => row.slice(0, size)));
  expectClose(smoothed.covariances.flat(2), own.flat(2), 1e-10);
});
