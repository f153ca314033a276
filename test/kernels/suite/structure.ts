import { describe, it } from 'vitest';
import { randomSystem, withMatrices, withSchedule } from '../oracle/random-systems.js';
import { expectAgreement } from './expectations.js';
import { drawSamples, drawTask, FILTERS, taskFor } from './tasks.js';

// Like a solved DSGE model: states 0, 3 and 5 are not lagged, T is sparse, there are fewer shocks than
// states, and two of the three observables are states themselves, one lagged and one not.
const DSGE_SHAPE = {
  regimes: 4,
  states: 6,
  observables: 3,
  shocks: 4,
  noises: 0,
  patterns: {
    T: ['0xx0x0', '0x00x0', '0xx000', '00x0x0', '0000x0', '0x0000'],
    R: ['x00x', '0x0x', 'x0x0', '0xxx', '000x', '0000'],
    Z: ['100000', '010000', '00xx00'],
  },
};

/** Regimes 0 and 1 share T, as do 2 and 3; all share c_y unless `switchingIntercept`. */
export function dsgeLike(seed, { switchingIntercept = false, start = 0 } = {}) {
  const system = randomSystem(seed, { ...DSGE_SHAPE, start });
  return withMatrices(system, (_, regime) => ({
    T: system.matrices[regime - (regime % 2)].T,
    c_y: system.matrices[switchingIntercept ? regime : 0].c_y,
  }));
}

export function structureTests(engine) {
  describe.each(FILTERS)('a model with structure, under %s', (filter) => {
    it('has states that are not lagged, sparse and shared T, and states observed exactly', async () => {
      await expectAgreement(engine, drawTask(dsgeLike(1), filter));
    });

    it('has missing cells in the series that are observed exactly', async () => {
      await expectAgreement(engine, drawTask(dsgeLike(2), filter, { missing: 0.3 }));
    });

    it('observes states exactly, but for an intercept that differs by regime', async () => {
      await expectAgreement(engine, drawTask(dsgeLike(3, { switchingIntercept: true }), filter));
    });

    it('observes states exactly, but for an intercept on a schedule', async () => {
      await expectAgreement(engine, drawTask(withSchedule(dsgeLike(4), 4, 8, ['c_y']), filter));
    });

    it('starts from a prediction of period 1, in which every state is uncertain', async () => {
      await expectAgreement(engine, drawTask(dsgeLike(5, { start: 1 }), filter));
    });

    it('has no lagged state', async () => {
      const system = randomSystem(6, { states: 2, patterns: { T: ['00', '00'] } });
      await expectAgreement(engine, drawTask(system, filter, { missing: 0.2 }));
    });

    it('has no state at all', async () => {
      const system = randomSystem(7, { states: 0, observables: 1 });
      await expectAgreement(engine, drawTask(system, filter, { missing: 0.2 }));
    });
  });

  describe('a model with structure', () => {
    it('estimates some of its states, in the order asked for', async () => {
      const wanted = { states: [5, 2, 0], estimates: ['smoothed-posterior', 'updated'], variances: false };
      await expectAgreement(engine, drawTask(dsgeLike(8), 'imm(1)', {}, wanted));
    });

    it('gives the likelihood alone', async () => {
      for (const filter of FILTERS) {
        const wanted = { states: [], estimates: [], variances: false };
        await expectAgreement(engine, drawTask(dsgeLike(9), filter, {}, wanted));
      }
    });

    it('may have zeros, or share T, in one regime or sample and not in another', async () => {
      const dense = randomSystem(10);
      const sparse = randomSystem(11, {
        patterns: { T: ['x00', '0x0', '000'], Z: ['100', '0x0'], g: ['00', '0x'] },
      });
      const shared = withMatrices(sparse, () => sparse.matrices[0]);
      const mixed = { ...dense, matrices: [sparse.matrices[0], dense.matrices[1]] };
      await expectAgreement(engine, drawTask(mixed, 'imm(1)'));
      await expectAgreement(engine, taskFor([shared, dense, sparse], 'imm(1)', drawSamples(dense)));
    });
  });
}
