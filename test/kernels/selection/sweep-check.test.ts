import { expect, it, vi } from 'vitest';
import { largestErrorOf } from '../../../src/kernels/selection/survey.js';
import { checkedAgainstWasm } from '../../../src/kernels/selection/sweep-check.js';
import { engine as wasm } from '../../experiments/study.js';
import { randomSystem } from '../oracle/random-systems.js';
import { passOf, sweepOf } from '../suite/tasks.js';

const system = randomSystem(4, { regimes: 2, states: 2, observables: 1 });
const task = sweepOf(
  system,
  ['imm(1)', 'gpb(2)'].map((filter) => passOf(system, filter, 30)),
);

/** `wasm` under another name, whose last pass `spoil` changes. */
function driver(spoil = () => {}) {
  const sweep = vi.fn(async (own) => {
    const outputs = await wasm.sweep(own);
    spoil(outputs.at(-1));
    return outputs;
  });
  return { ...wasm, info: { ...wasm.info, name: 'opencl', device: 'The card' }, sweep };
}

it('checks a short form of a sweep once, and then does the sweep', async () => {
  const sound = driver();
  const engine = checkedAgainstWasm(sound);
  await engine.sweep(task);
  await engine.sweep({ ...task, first: 50 });
  expect(sound.sweep.mock.calls.map(([{ source }]) => source.length)).toEqual([12, 30, 30]);
});

it.each([
  ['one likelihood is a little off', (output) => (output.logLikelihoods[18] += 1e-4)],
  ['one error is a little off', (output) => (output.errors[3] += 1e-5)],
  ['a sample fails', (output) => (output.squaredErrors[0] = NaN)],
])('refuses the sweep where %s', async (_title, spoil) => {
  await expect(checkedAgainstWasm(driver(spoil)).sweep(task)).rejects.toThrow(
    'The card computes a wrong sweep: the scores of gpb(2) differ',
  );
});

it('has `engines` find a driver that filters well and scores wrongly', async () => {
  expect(await largestErrorOf(driver((output) => (output.errors[0] += 0.01)))).toBeGreaterThan(1e-3);
});
