import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';
import { cellOf, engine, text } from '../study.js';

/** The reference has so many samples, and its figures by period have no standard errors of their own. */
const THEIR_SAMPLES = 4000;

describeWith(reference, 'a radar study on a fixed schedule', () => {
  it('agrees with an independent implementation within four joint standard errors, and by period too', async () => {
    const at = (name) => referencePath('inputs/state-dependent/radar-study', name);
    const { cells, byPeriod, manifest } = await runExperiment(at('config.yaml'), { engine });
    const joint = Math.sqrt(1 + manifest.samples / THEIR_SAMPLES);
    for (const [filter, expected] of Object.entries(JSON.parse(text(at('expected.json'))))) {
      for (const [variable, { value, error }] of Object.entries(expected.rmse)) {
        const { rmse } = cellOf({ cells }, { filter, variable });
        expect(Math.abs(rmse.value - value)).toBeLessThan(4 * Math.hypot(error, rmse.standardError));
      }
      const [position, turn] = ['position', 'motion=turn'].map((variable) =>
        cellOf({ cells: byPeriod }, { filter, variable }),
      );
      for (const [ours, errors, theirs, decimals] of [
        [position.rmse, position.mcse, expected.positionRmseByPeriod, 3],
        [turn.mean, turn.meanMcse, expected.meanProbabilityOfTurnByPeriod, 4],
      ]) {
        expect(ours).toHaveLength(theirs.length);
        // In period 1 the probability hardly varies, and the reference's rounding is larger than its standard error.
        const gaps = theirs.map((value, period) => Math.abs(ours[period] - value) - 0.5 * 10 ** -decimals);
        expect(Math.max(...gaps.map((gap, period) => gap / (joint * errors[period])))).toBeLessThan(4);
      }
    }
  });
});
