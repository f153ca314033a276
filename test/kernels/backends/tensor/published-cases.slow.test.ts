import { expect, it } from 'vitest';
import { openTensorEngine } from '../../../../src/kernels/backends/tensor/engine.js';
import { openWasmEngine } from '../../../../src/kernels/backends/wasm/engine.js';
import { describeWith, reference } from '../../../support/requirements.js';
import { expectClose } from '../../suite/expectations.js';
import { publishedCase } from '../../suite/published-cases.js';

const USUAL = { likelihood: 1e-4, series: 1e-4, settled: 0 };

// The limits that docs/engines.md states. Three cases start wide, and have settled once the data have
// told of every state: before that, float32 cannot smooth.
const CASES = {
  'fedfunds-const': USUAL,
  'fedfunds-exog': USUAL,
  'filardo1994-tvtp': USUAL,
  hamilton1989: USUAL,
  'kim-yoo1995': USUAL,
  'lam-kim1994': USUAL,
  clark1987: { likelihood: 1e-2, series: 1e-3, settled: 10 },
  'clark1989-missing': { likelihood: 1e-2, series: 1e-3, settled: 10 },
  'kfas-missing-smoother': { likelihood: 1e-1, series: 1e-3, settled: 50 },
};

describeWith(reference, 'the tensor engine on the published cases', () => {
  it.each(Object.entries(CASES))('agrees with float64 on %s', async (name, limits) => {
    const task = { ...publishedCase(name).task(), estimates: ['updated', 'smoothed-posterior'] };
    const [actual, expected] = await Promise.all(
      [openTensorEngine, openWasmEngine].map(async (open) => (await open({ threads: 1 })).filter(task)),
    );
    expect(Math.abs(actual.logLikelihoods[0] - expected.logLikelihoods[0])).toBeLessThan(limits.likelihood);
    task.estimates.forEach((estimate, index) => {
      for (const [part, values] of Object.entries(expected.estimates[index])) {
        const width = values.length / task.length;
        const from = estimate === 'updated' ? 0 : limits.settled * width;
        const own = actual.estimates[index][part];
        expectClose(own.subarray(from), values.subarray(from), limits.series, `${estimate} ${part}`, width);
      }
    });
  });
});
