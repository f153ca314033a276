// Only a very long sample takes several launches, so here they are made short.
import { afterAll, vi } from 'vitest';
import { listLaunches } from '../../../src/kernels/fused/host/plan.js';
import { openEngine } from '../../../src/index.js';
import { hamiltonTests } from '../suite/hamilton.js';

vi.mock('../../../src/kernels/backends/processor/runtime.js', async (original) => ({
  ...(await original<object>()),
  filterLaunches: ({ settings }) => listLaunches(settings, 2),
}));

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

hamiltonTests(engine);
