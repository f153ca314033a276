import { afterAll, it } from 'vitest';
import { EngineUnavailableError } from '../../../src/runtime/errors.js';
import { describeWith } from '../../support/requirements.js';
import { randomSystem } from '../oracle/random-systems.js';
import { awkwardInputTests } from './awkward-inputs.js';
import { batchTests } from './batches.js';
import { expectAgreement } from './expectations.js';
import { failureTests } from './failures.js';
import { gradientTests } from './gradients.js';
import { hamiltonTests } from './hamilton.js';
import { mixtureTests } from './mixtures.js';
import { oracleTests } from './oracles.js';
import { scoreTests } from './scores.js';
import { structureTests } from './structure.js';
import { drawTask, FILTERS } from './tasks.js';
import { unitTests } from './units.js';
import { varyingTests } from './varying.js';
import { wideStartTests } from './wide-starts.js';

// PoCL would otherwise compile each kernel again for every size of work-group.
process.env.POCL_WORK_GROUP_SPECIALIZATION ??= '0';

/** Declares `tests(engine)` on an engine with one thread, or says why the engine cannot run here. */
export async function describeOnEngine(title, open, tests) {
  try {
    const engine = await open({ threads: 1 });
    afterAll(() => engine.close());
    describeWith([], title, () => tests(engine));
  } catch (error) {
    if (!(error instanceof EngineUnavailableError)) throw error;
    describeWith(
      { name: `an engine that is unavailable (${error.reason})`, present: false },
      title,
      () => {},
    );
  }
}

/** The one suite that every engine passes, at the tolerance of its precision. */
export function engineSuite(engine, open) {
  oracleTests(engine);
  structureTests(engine);
  hamiltonTests(engine);
  gradientTests(engine, open);
  varyingTests(engine);
  awkwardInputTests(engine);
  wideStartTests(engine);
  unitTests(engine);
  failureTests(engine);
  mixtureTests(engine);
  batchTests(engine, open);
  scoreTests(engine);
}

/** For the quick tests of an engine whose whole suite is slow: every filter and estimate, with few programs to compile. */
export function quickSuite(engine) {
  it.each([...FILTERS, 'imm(3)'])('agrees with the textbook under %s, with missing cells', async (filter) => {
    await expectAgreement(engine, drawTask(randomSystem(3), filter, { samples: 9, missing: 0.3 }));
  });
  scoreTests(engine);
}
