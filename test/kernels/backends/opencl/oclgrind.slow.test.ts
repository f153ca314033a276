// The gpu layout on Oclgrind, a simulated device that reports races, divergent barriers, and bad reads and writes.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { projectPath, scratchFolder } from '../../../support/folders.js';
import { describeWith } from '../../../support/requirements.js';
import { expectClose, TOLERANCES } from '../../suite/expectations.js';

const DRIVER = '/usr/lib/oclgrind/liboclgrind-rt-icd.so';
const CHECKS = { OCLGRIND_DATA_RACES: '1', OCLGRIND_UNINITIALIZED: '1', OCLGRIND_CHECK_API: '1' };

/** Oclgrind's wrapper does not reach a library that koffi opens, so it is the only driver of a new process. */
async function runOnOclgrind(inputs, variables = CHECKS) {
  const env = {
    ...process.env,
    OCL_ICD_VENDORS: scratchFolder({ 'oclgrind.icd': `${DRIVER}\n` }),
    REGIMELAB_OPENCL_DEVICE: undefined,
    ...variables,
    OCLGRIND_LOCAL_MEM_SIZE: String(48 * 1024),
    OCLGRIND_MAX_ERRORS: '5',
    // It does not know the instructions that optimising and inlining add.
    OCLGRIND_BUILD_OPTIONS: '-cl-opt-disable -Dalways_inline=noinline',
  };
  const script = fileURLToPath(new URL('oclgrind-tasks.ts', import.meta.url));
  const command = ['--import', projectPath('test/support/register-typescript.js'), script, ...inputs];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { env });
  // The compiler's count of warnings is no finding.
  const findings = stderr.replaceAll(/^\d+ warnings? generated\.\n/gm, '');
  return { ...JSON.parse(/^\{.*/m.exec(stdout)[0]), findings, stdout };
}

/** Counts for one sample and period of the paper's model, with updated estimates and both smoothers. */
async function countsOf(filter) {
  const { stdout, workItems } = await runOnOclgrind([filter], { OCLGRIND_INST_COUNTS: '1' });
  const [lanes, periods] = [16, 2];
  const total = (pattern) =>
    [...stdout.matchAll(pattern)].reduce((sum, [, count]) => sum + Number(count), 0) / (lanes * periods);
  return {
    workItems: workItems / lanes,
    instructions: total(/^ *(\d+) - /gm),
    operations: total(/^ *(\d+) - (?:f(?:add|sub|mul|div|cmp)|call llvm.fmuladd)/gm),
    globalBytes: total(/ global \((\d+) bytes\)/g),
  };
}

/** Oclgrind gave these for version 0.2.0, in which one work-item took a history's whole step. */
const BEFORE_TEAMS = {
  'imm(1)': { workItems: 4, instructions: 272_212, operations: 23_393 },
  'gpb(3)': { globalBytes: 945_040 },
};

describeWith({ name: 'Oclgrind', present: existsSync(DRIVER) }, 'the gpu layout on Oclgrind', () => {
  it.each([
    { task: 'likelihood', kernels: ['forward'] },
    { task: 'smoothing', kernels: ['forward', 'backward'] },
    { task: 'segments', kernels: ['forward', 'backward'] },
    { task: 'diffuse', kernels: ['forward', 'backward'] },
    { task: 'particles', kernels: ['forward', 'backward'] },
    { task: 'teams', kernels: ['forward', 'backward'] },
    { task: 'sweep', kernels: ['draw', 'feed', 'score', 'forward', 'backward'] },
    { task: 'float32', kernels: ['draw', 'feed', 'score', 'forward', 'backward'] },
  ])('runs clean, and agrees with wasm: $task', async ({ task, kernels }) => {
    const { findings, actual, expected, ...run } = await runOnOclgrind([task]);
    expect(findings).toBe('');
    expect(run).toMatchObject({ device: expect.stringContaining('Oclgrind'), kernels });
    expectClose(actual, expected, TOLERANCES[task] ?? TOLERANCES.float64);
  });

  it.each([
    { fault: 'a barrier is taken out', change: ['(\\) weigh\\(.*\\n)barrier.*', '$1'], finding: /data race/ },
    {
      fault: 'some work-items skip a barrier',
      change: ['\\nbarrier', '\nif (get_local_id(1) == 0) barrier'],
      finding: /divergence/,
    },
    {
      fault: 'a team does not wait between its legs',
      task: 'teams',
      change: ['(\\) predictAndUpdateLeg1\\(.*\\n)barrier.*', '$1'],
      finding: /(data race at|ninitialized value written to) local/,
    },
    { fault: 'a memory is not cleared', change: ['\\) clearMixture\\(.*', ');'], finding: /ninitialized/ },
    { fault: 'a memory is overrun', change: ['priors \\+= ', 'priors += 1 + '], finding: /Invalid read/ },
  ])('is found out if $fault', async ({ task = 'likelihood', change, finding }) => {
    expect((await runOnOclgrind([task, ...change])).findings).toMatch(finding);
  });

  it("shares IMM(1)'s steps among four times the work-items, with little more arithmetic", async () => {
    const [own, before] = [await countsOf('imm(1)'), BEFORE_TEAMS['imm(1)']];
    expect(own.workItems).toBeGreaterThanOrEqual(4 * before.workItems);
    expect(own.instructions / own.workItems).toBeLessThanOrEqual(before.instructions / before.workItems / 2);
    expect(own.operations).toBeGreaterThan(before.operations / 2);
    expect(own.operations).toBeLessThanOrEqual(1.5 * before.operations);
  });

  it('halves the bytes of global memory that GPB(3) moves', async () => {
    const share = (await countsOf('gpb(3)')).globalBytes / BEFORE_TEAMS['gpb(3)'].globalBytes;
    expect(share).toBeGreaterThan(0);
    expect(share).toBeLessThanOrEqual(0.5);
  });
});
