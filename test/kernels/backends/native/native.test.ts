import { expect, it } from 'vitest';
import { findCompiler } from '../../../../src/kernels/backends/native/compiler.js';
import { openNativeEngine } from '../../../../src/kernels/backends/native/engine.js';
import { randomSystem } from '../../oracle/random-systems.js';
import { expectAgreement } from '../../suite/expectations.js';
import { describeOnEngine } from '../../suite/index.js';
import { drawTask } from '../../suite/tasks.js';

await describeOnEngine('the native engine', openNativeEngine, (engine) => {
  it("gives the textbook's likelihood, and names its compiler", async () => {
    const task = drawTask(randomSystem(3), 'gpb(2)', { samples: 19, missing: 0.3 }, { estimates: [] });
    await expectAgreement(engine, task);
    expect(engine.info.device).toContain((await findCompiler()).version);
  });
});
