import { describe, expect, it } from 'vitest';
import type { Engine, FilterOutput, FilterTask } from '../../../src/kernels/engine.js';
import { findHamilton } from '../../../src/kernels/fused/host/hamilton.js';
import { outlineTask, patternsIn, SYSTEM_MEMORIES } from '../../../src/kernels/fused/host/plan.js';
import { findStructure } from '../../../src/kernels/fused/host/structure.js';
import type { Shape } from '../../../src/kernels/fused/shape.js';
import { givesGradient } from '../../../src/kernels/outputs.js';
import { sum } from '../../../src/numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../src/system/system.js';
import { randomSystem, withMatrices, withSchedule } from '../oracle/random-systems.js';
import { textbook } from '../oracle/textbook.js';
import { expectClose, TOLERANCES } from './expectations.js';
import { expectDifferences } from './gradients.js';
import { drawTask, sampleOf } from './tasks.js';

const LENGTH = 9;

/** State 0 is an intercept, and the others follow it. So the last three regimes fix them all. */
const LAGS = { states: 3, patterns: { T: ['000', 'x00', 'xx0'], R: ['000', '000', '000'] } };
const lags = (seed: number, rest: object = {}): SwitchingSystem => randomSystem(seed, { ...LAGS, ...rest });
const stateless = (seed: number, rest: object = {}): SwitchingSystem =>
  randomSystem(seed, { states: 0, ...rest });
const revealed = withMatrices(
  randomSystem(4, { regimes: 3, states: 1, observables: 1, noises: 0, patterns: { Z: ['1'] } }),
  () => ({ c_y: [0] }),
);

const likelihoodTask = (
  system: SwitchingSystem,
  filter: string,
  missing: number = 0,
  length: number = LENGTH,
): FilterTask =>
  drawTask(system, filter, { samples: 5, length, missing }, { estimates: [], states: [], variances: false });

const hamiltonFor = (task: FilterTask): Shape['hamilton'] =>
  findHamilton(task, findStructure(task, true, 'float64', patternsIn(task)), 0);

function byShortcut(engine: Engine, task: FilterTask): Promise<FilterOutput> {
  const { outline, pack } = outlineTask(task, true, 'float64');
  const [values] = pack();
  const row = SYSTEM_MEMORIES.flatMap((name) => [...values[name]]);
  const hamilton = hamiltonFor(task);
  expect(hamilton).toBeDefined();
  const rows = Float64Array.from(Array.from({ length: task.samples }, () => row).flat());
  return engine.filter({
    ...task,
    packed: { outline: { ...outline, shape: { ...outline.shape, hamilton } }, rows },
  });
}

const SUITED: Record<string, () => FilterTask> = {
  'no state, under imm(1)': () => likelihoodTask(stateless(1), 'imm(1)'),
  'no state, under gpb(1)': () => likelihoodTask(stateless(1), 'gpb(1)'),
  'no state, under gpb(3)': () => likelihoodTask(stateless(1), 'gpb(3)'),
  'a schedule of intercepts and transitions': () =>
    likelihoodTask(withSchedule(stateless(2, { regimes: 3 }), 2, LENGTH, ['c_y', 'transition']), 'gpb(2)'),
  'no state, with four periods skipped': () => ({ ...likelihoodTask(stateless(1), 'imm(1)'), skip: 4 }),
  'a state that the data reveal': () => likelihoodTask(revealed, 'imm(1)'),
  'states that the regimes fix': () => likelihoodTask(lags(5), 'gpb(3)'),
  'those, from a prediction of period 1': () => likelihoodTask(lags(6, { start: 1 }), 'gpb(3)'),
  'those, in a sample that ends before they are fixed': () => likelihoodTask(lags(5), 'gpb(3)', 0, 2),
  'those, with longer histories and gaps in a lone series': () =>
    likelihoodTask(lags(7, { observables: 1 }), 'gpb(4)', 0.3),
};

const UNSUITED: Record<string, () => FilterTask> = {
  'histories that are too short': () => likelihoodTask(lags(5), 'gpb(2)'),
  'noise in a lagged state': () =>
    likelihoodTask(randomSystem(5, { patterns: { T: LAGS.patterns.T } }), 'gpb(3)'),
  'a state that persists': () =>
    likelihoodTask(lags(5, { patterns: { ...LAGS.patterns, T: ['0x0', 'x00', 'xx0'] } }), 'gpb(4)'),
  "a schedule of the states' intercepts": () =>
    likelihoodTask(withSchedule(lags(5), 5, LENGTH, ['c_alpha']), 'gpb(3)'),
  'gaps in one of two series': () => likelihoodTask(stateless(1), 'imm(1)', 0.3),
};

/** For the engines that take packed systems: the fused ones in float64. */
export function hamiltonTests(engine: Engine): void {
  if (engine.info.precision !== 'float64') return;
  describe("Hamilton's recursion", () => {
    it.each(Object.entries(SUITED))("gives the textbook's likelihood for %s", async (_, make) => {
      const task = make();
      const { logLikelihoods } = await byShortcut(engine, task);
      const expected = [...logLikelihoods.keys()].map((sample) =>
        sum(textbook(sampleOf(task, sample)).contributions!.slice(task.skip)),
      );
      expectClose(logLikelihoods, expected, TOLERANCES.float64);
    });

    const differentiated = Object.entries(SUITED).filter(([, make]) => givesGradient(engine.info, make()));
    it.each(differentiated)('has the gradient of central differences for %s', async (_, make) => {
      const task = make();
      const observations = task.observations.slice(0, task.observations.length / task.samples);
      await expectDifferences(engine, { ...task, observations }, hamiltonFor(task));
    });

    it.each(Object.entries(UNSUITED))('is not offered for %s', (_, make) => {
      expect(hamiltonFor(make())).toBeUndefined();
    });

    it('fails only the sample in which a history is all but impossible', async () => {
      const task = likelihoodTask(lags(5), 'gpb(3)');
      task.observations[2 * (LENGTH + 5)] = 1e4;
      const { failures } = await byShortcut(engine, task);
      expect(failures).toEqual([{ cause: 'overflow', sample: 1 }]);
    });
  });
}
