import { expect, it } from 'vitest';
import { openWasmEngine } from '../../../src/kernels/backends/wasm/engine.js';
import { countHistories, parseFilter } from '../../../src/kernels/filters/filters.js';
import { describeOnEngine } from '../suite/index.js';
import { particleShapeTests, particleTests } from '../suite/particles.js';

await describeOnEngine('the particle filter on wasm', openWasmEngine, (engine) => {
  particleTests(engine, openWasmEngine);
  particleShapeTests(engine, ['an observable with no noise of its own']);
});

it('names the most particles that it takes', () => {
  expect(countHistories(parseFilter('particle(21843)'), 3)).toBe(65_529);
  expect(() => countHistories(parseFilter('particle(21844)'), 3)).toThrow(
    'limit of 21843 particles on 3 regimes',
  );
});
