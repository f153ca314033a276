import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { runExperiment } from '../../../src/index.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';

const pathOf = (file) => referencePath('inputs', 'posterior', 'estimator-study', file);

describeWith(reference, 'a study of maximum likelihood', () => {
  it("agrees with another program's 4,000 replications", async () => {
    const { estimate, orderings } = parse(readFileSync(pathOf('estimate.yaml'), 'utf8'));
    const { studies } = JSON.parse(readFileSync(pathOf('expected.json'), 'utf8'));
    const config = { model: pathOf('model.yaml'), estimate, orderings, samples: 2000, lengths: [100, 400] };
    const { estimators } = await runExperiment(config, { threads: 1 });

    expect(estimators.map(({ failed }) => failed)).toEqual(Array(12).fill(0));
    for (const cell of estimators) {
      const { bias, rmse, coverage90 } = studies.find(({ n }) => n === cell.length).parameters[
        cell.parameter
      ];
      for (const [name, { value, error }] of Object.entries({ bias, rmse, coverage: coverage90 })) {
        const gap = Math.abs(cell[name].value - value) / Math.hypot(cell[name].standardError, error);
        // The 5% limit for the largest of 36 gaps.
        expect(gap, `${cell.length} ${cell.parameter} ${name}`).toBeLessThan(3.2);
      }
    }
  });
});
