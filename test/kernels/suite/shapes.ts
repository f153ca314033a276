import { describe, it } from 'vitest';
import { range } from '../oracle/gaussian.js';
import {
  createRandom,
  drawSample,
  randomSystem,
  withMatrices,
  withSchedule,
  withVaryingMatrices,
} from '../oracle/random-systems.js';
import { expectAgreement } from './expectations.js';
import { ESTIMATES, FILTERS, taskFor } from './tasks.js';

/** Every observable has noise of its own or reads a state with a shock of its own, so that none is singular. */
function randomShape(random) {
  const chance = (probability) => random.uniform() < probability;
  const [states, observables] = [random.integer(0, 7), random.integer(1, 4)];
  const pattern = (rows, columns, entry) =>
    range(rows).map((i) =>
      range(columns)
        .map((j) => entry(i, j))
        .join(''),
    );
  const sometimes = (probability) => (chance(probability) ? 'x' : '0');
  const lagged = range(states).map(() => chance(0.65));
  const exact = range(observables).map((i) => i < states && chance(0.5));
  const loading = (i, j) => (i === j ? (chance(0.6) ? '1' : 'x') : sometimes(exact[i] ? 0.1 : 0.5));
  return {
    regimes: random.integer(1, 4),
    states,
    observables,
    start: random.integer(0, 1),
    patterns: {
      T: pattern(states, states, (_, j) => sometimes(lagged[j] ? 0.6 : 0)),
      R: pattern(states, states, (i, j) => (i === j && exact[i] ? 'x' : sometimes(0.4))),
      Z: pattern(observables, states, loading),
      g: pattern(observables, observables, (i, j) => (exact[i] ? '0' : i === j ? 'x' : sometimes(0.3))),
    },
  };
}

function randomTask(seed, varying) {
  const random = createRandom(`shape ${seed}`);
  const some = (items, probability) => items.filter(() => random.uniform() < probability);
  const shuffled = (items) =>
    items
      .map((item) => [random.uniform(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const shape = randomShape(random);
  const [samples, length] = [random.integer(1, 5), random.integer(1, 7)];
  const shared = some(['c_y', 'Z', 'g', 'c_alpha', 'T', 'R'], 0.5);
  const scheduled = some(['c_y', 'c_alpha', 'transition'], 0.15);
  const missing = random.integer(0, 1) * 0.25;

  const systems = range(random.uniform() < 0.3 ? samples : 1).map((index) => {
    const own = randomSystem(`${seed}/${index}`, shape);
    const system = withMatrices(own, () =>
      Object.fromEntries(shared.map((name) => [name, own.matrices[0][name]])),
    );
    const moved = scheduled.length > 0 ? withSchedule(system, `${seed}/${index}`, length, scheduled) : system;
    return varying ? withVaryingMatrices(moved, `${seed}/${index}`, length) : moved;
  });
  const draws = range(samples).map((i) =>
    drawSample(systems[i % systems.length], `${seed}/${i}`, length, missing),
  );
  return taskFor(systems, FILTERS[seed % FILTERS.length], draws, {
    estimates: shuffled(some(ESTIMATES, 0.6)),
    states: shuffled(some(range(shape.states), 0.7)),
    variances: random.uniform() < 0.6,
    skip: random.integer(0, length - 1),
  });
}

/** Random sizes, zero patterns, shared matrices and requests. Each case is a new kernel for a fused engine. */
export function shapeFuzzing(engine, cases) {
  describe('against the textbook, on a random shape', () => {
    it.each(range(cases))('with seed %i', async (seed) => {
      await expectAgreement(engine, randomTask(seed, engine.info.name !== 'tensor' && seed % 7 === 6));
    });
  });
}
