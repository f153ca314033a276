import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openPosterior } from '../../../src/index.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';

describeWith(reference, "draws from the US model's posterior", () => {
  it('have the likelihoods and gradients of an independent program, in any order and on any threads', async () => {
    const { names, draws } = JSON.parse(
      readFileSync(referencePath('inputs', 'real-size', 'us', 'draws.json'), 'utf8'),
    );
    const values = draws.map((draw) => draw.values);
    async function evaluate(threads, own) {
      const data = referencePath('us-data', 'as-downloaded');
      const posterior = await openPosterior('paper/us-estimation', { data, engine: 'wasm', threads });
      expect([posterior.names, await posterior.gradientMethod()]).toEqual([names, 'exact']);
      return posterior.evaluate(own, { gradient: true }).finally(() => posterior.close());
    }

    const found = await evaluate(1, values);
    const largest = (gapOf) => Math.max(...draws.map((draw, at) => Math.abs(gapOf(draw, found[at]))));
    expect(largest((draw, own) => draw.logLikelihood - own.logLikelihood)).toBeLessThan(1e-4);
    names.forEach((_, at) => {
      const meanSize =
        draws.reduce((total, { gradient }) => total + Math.abs(gradient[at]), 0) / draws.length;
      expect(largest((draw, own) => draw.gradient[at] - own.gradient[at])).toBeLessThan(1e-3 * meanSize);
    });
    expect((await evaluate(2, values.toReversed())).toReversed()).toEqual(found);
  });
});
