import { describe, expect, it } from 'vitest';
import { outlineTask, SYSTEM_MEMORIES } from '../../../src/kernels/fused/host/plan.js';
import { givesGradient } from '../../../src/kernels/outputs.js';
import { range, sum } from '../oracle/gaussian.js';
import {
  randomSystem,
  withInitial,
  withMatrices,
  withSchedule,
  withVaryingMatrices,
} from '../oracle/random-systems.js';
import { drawTask } from './tasks.js';

const LENGTH = 7;
const STEP = 1e-5;

const likelihoodTask = (system, filter, rest = {}, draws = {}) =>
  drawTask(system, filter, { samples: 1, length: LENGTH, ...draws }, { estimates: [], states: [], ...rest });

function packed(task, hamilton = undefined) {
  const { outline, pack } = outlineTask(task, true, 'float64');
  const [values] = pack();
  const row = SYSTEM_MEMORIES.flatMap((name) => [...values[name]]);
  return { outline: { ...outline, shape: { ...outline.shape, hamilton } }, row };
}

const filterRows = (engine, task, outline, rows, gradient = false) =>
  engine.filter({
    ...task,
    samples: rows.length,
    packed: { outline, rows: Float64Array.from(rows.flat()) },
    gradient,
  });

/** A diffuse likelihood jumps where the regimes' loadings part. So each entry of a matrix moves in all regimes at once. */
function movesOfSystem(task) {
  const [system] = task.systems;
  const rowWith = (name, entry, by) => {
    const move = (value, ...at) => (String(at) === String(entry) ? value * (1 + by) : value);
    const changed = withMatrices(system, (own) => ({
      [name]: own[name].map((line, i) =>
        Array.isArray(line) ? line.map((value, j) => move(value, i, j)) : move(line, i),
      ),
    }));
    return packed({ ...task, systems: [changed] }).row;
  };
  return Object.entries(system.matrices[0]).flatMap(([name, lines]) =>
    lines
      .flatMap((line, i) => (Array.isArray(line) ? line.map((_, j) => [i, j]) : [[i]]))
      .map((entry) => [STEP, -STEP].map((by) => rowWith(name, entry, by))),
  );
}

/** Holds the gradient against central differences in every value of the row. */
export async function expectDifferences(engine, task, hamilton = undefined) {
  const { outline, row } = packed(task, hamilton);
  const moves = outline.shape.diffuse
    ? movesOfSystem(task)
    : row.map((value, at) => [STEP, -STEP].map((by) => row.with(at, value + by)));
  const { logLikelihoods: around } = await filterRows(engine, task, outline, [...moves.flat(), row]);
  const { logLikelihoods, gradients } = await filterRows(engine, task, outline, [row], true);
  expect(logLikelihoods[0]).toBeCloseTo(around.at(-1), 11);
  expect(gradients.some((value) => Math.abs(value) > 0.01)).toBe(true);
  moves.forEach(([ahead, behind], at) => {
    const found = sum(ahead.map((value, place) => gradients[place] * (value - behind[place]))) / (2 * STEP);
    const expected = (around[2 * at] - around[2 * at + 1]) / (2 * STEP);
    expect(Math.abs(found - expected), `move ${at}`).toBeLessThan(2e-7 * (1 + Math.abs(expected)));
  });
}

const plain = randomSystem(3);
const SPARSE = {
  regimes: 3,
  states: 4,
  patterns: { T: ['x000', '0x00', 'xxx0', 'x0xx'], Z: ['00x0', 'x00x'] },
};
const sharing = withMatrices(plain, () => ({ T: plain.matrices[0].T, Z: plain.matrices[0].Z }));
const revealing = withMatrices(
  randomSystem(4, { noises: 1, patterns: { Z: ['100', 'xxx'], g: ['0', 'x'] } }),
  () => ({ c_y: [0, 0] }),
);
/** The chain starts in regime 0, and never leaves regime 1. */
const absorbing = withInitial(
  {
    ...plain,
    transition: [
      [0.7, 0.3],
      [0, 1],
    ],
  },
  { period: 1, probabilities: [1, 0] },
);
/** The chain must follow one path, as under imposed or known regimes. */
const imposed = {
  ...absorbing,
  schedule: { transition: range(LENGTH).map((t) => range(2).map(() => (t % 3 ? [0, 1] : [1, 0]))) },
};

function diffuse(system, states = range(system.states.length)) {
  const entry = (own, i, j) => (states.includes(i) || states.includes(j) ? 1e6 * Number(i === j) : own);
  const covariances = system.initial.covariances.map((P) =>
    P.map((row, i) => row.map((own, j) => entry(own, i, j))),
  );
  return withInitial(system, { diffuse: states, covariances });
}
const trend = randomSystem(7, { observables: 1, patterns: { T: ['110', '010', '00x'], Z: ['x0x'] } });

const CASES = {
  ...Object.fromEntries(
    ['imm(1)', 'gpb(1)', 'gpb(2)'].flatMap((filter) => [
      [`${filter}, from a diffuse start`, () => likelihoodTask(diffuse(sharing), filter)],
      [
        `${filter}, with a diffuse trend and missing cells`,
        () => likelihoodTask(diffuse(trend, [0, 1]), filter, {}, { missing: 0.4 }),
      ],
    ]),
  ),
  'a diffuse start under dynamics that switch': () => likelihoodTask(diffuse(plain), 'imm(1)'),
  'fewer diffuse states than observables': () =>
    likelihoodTask(withInitial(diffuse(plain, [1]), { period: 1 }), 'imm(1)'),
  'a diffuse start with impossible regimes': () => likelihoodTask(diffuse(absorbing), 'gpb(2)', { skip: 1 }),
  'a diffuse start with one regime': () => likelihoodTask(diffuse(randomSystem(3, { regimes: 1 })), 'imm(1)'),
  ...Object.fromEntries(
    ['imm(1)', 'gpb(1)', 'gpb(2)', 'imm(3)'].flatMap((filter) => [
      [`${filter}, with missing cells`, () => likelihoodTask(plain, filter, {}, { missing: 0.3 })],
      [`${filter}, with two periods skipped`, () => likelihoodTask(plain, filter, { skip: 2 })],
      [`${filter}, with impossible regimes`, () => likelihoodTask(absorbing, filter)],
      [`${filter}, with imposed regimes`, () => likelihoodTask(imposed, filter)],
    ]),
  ),
  'one period': () => likelihoodTask(plain, 'imm(1)', {}, { length: 1 }),
  'one regime': () => likelihoodTask(randomSystem(3, { regimes: 1 }), 'imm(1)'),
  'no state': () => likelihoodTask(randomSystem(3, { states: 0 }), 'gpb(2)'),
  'three regimes and known zeros': () => likelihoodTask(randomSystem(5, SPARSE), 'imm(1)'),
  'regimes that share their dynamics': () => likelihoodTask(sharing, 'gpb(2)'),
  'a state that the data reveal': () => likelihoodTask(revealing, 'imm(1)'),
  'a schedule of intercepts and transitions': () => likelihoodTask(withSchedule(plain, 3, LENGTH), 'imm(1)'),
  'matrices that vary': () => likelihoodTask(withVaryingMatrices(plain, 3, LENGTH), 'gpb(2)'),
  'a model whose formulas are loops': () =>
    likelihoodTask(randomSystem(6, { states: 8, observables: 7 }), 'imm(1)', {}, { length: 4, missing: 0.1 }),
};

export function gradientTests(engine, open) {
  const task = likelihoodTask(plain, 'imm(1)', { skip: 3 }, { length: 23 });
  const { outline, row } = packed(task);
  if (!givesGradient(engine.info, task)) {
    it('refuses to give a gradient', () =>
      expect(filterRows(engine, task, outline, [row], true)).rejects.toThrow(/gives no exact gradient/));
    return;
  }

  describe('the gradient', () => {
    it.each(Object.entries(CASES))('equals central differences for %s', (_, make) =>
      expectDifferences(engine, make()),
    );

    it.each([
      ['a finite', plain],
      ['a diffuse', diffuse(trend, [0, 1])],
    ])('has the same digits from checkpoints as from the whole tape, after %s start', async (_, system) => {
      const task = likelihoodTask(system, 'imm(1)', { skip: 3 }, { length: 23, missing: 0.6 });
      const { outline, row } = packed(task);
      const short = await open({ threads: 1, tapeBytes: 1 });
      const found = await filterRows(short, task, outline, [row], true).finally(() => short.close());
      expect(found.gradients.every(Number.isFinite)).toBe(true);
      expect(found).toEqual(await filterRows(engine, task, outline, [row], true));
    });

    it('is NaN after a diffuse start that loses too many digits, though the likelihood stands', async () => {
      const faint = (slope) =>
        diffuse(
          withMatrices(trend, ({ T }) => ({ T: [[1, slope, 0], T[1], T[2]], Z: [[1, 1, 1]] })),
          [0, 1],
        );
      const tasks = [1, 1e-7].map((slope) => likelihoodTask(faint(slope), 'imm(1)'));
      const [{ outline, row: clear }, { row: unclear }] = tasks.map((own) => packed(own));
      const both = await filterRows(engine, tasks[0], outline, [clear, unclear], true);
      const alone = await filterRows(engine, tasks[0], outline, [clear], true);
      expect(both.logLikelihoods).toEqual(
        (await filterRows(engine, tasks[0], outline, [clear, unclear])).logLikelihoods,
      );
      expect(both.logLikelihoods.every(Number.isFinite) && alone.gradients.every(Number.isFinite)).toBe(true);
      expect([...both.gradients]).toEqual([...alone.gradients, ...unclear.map(() => NaN)]);
    });

    it('is NaN for a sample that fails, and the same in every lane beside it', async () => {
      const rows = range(11).map((sample) => (sample === 2 ? row.map(() => 0) : row));
      const alone = await filterRows(engine, task, outline, [row], true);
      const { gradients } = await filterRows(engine, task, outline, rows, true);
      expect([...gradients]).toEqual(
        rows.flatMap((own) => (own === row ? [...alone.gradients] : row.map(() => NaN))),
      );
    });
  });
}
