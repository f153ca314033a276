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

/** Oclgrind's wrapper does not reach a library that koffi opens, so it is the only driver of a new process. */
async function runOnOclgrind(...inputs) {
  const env = {
    ...process.env,
    OCL_ICD_VENDORS: scratchFolder({ 'oclgrind.icd': `${DRIVER}\n` }),
    REGIMELAB_OPENCL_DEVICE: undefined,
    OCLGRIND_DATA_RACES: '1',
    OCLGRIND_UNINITIALIZED: '1',
    OCLGRIND_CHECK_API: '1',
    OCLGRIND_MAX_ERRORS: '5',
    // It does not know the instructions that optimising and inlining add.
    OCLGRIND_BUILD_OPTIONS: '-cl-opt-disable -Dalways_inline=noinline',
  };
  const script = fileURLToPath(new URL('oclgrind-tasks.ts', import.meta.url));
  const command = ['--import', projectPath('test/support/register-typescript.js'), script, ...inputs];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { env });
  // The compiler's count of warnings is no finding.
  return { ...JSON.parse(stdout), findings: stderr.replaceAll(/^\d+ warnings? generated\.\n/gm, '') };
}

describeWith({ name: 'Oclgrind', present: existsSync(DRIVER) }, 'the gpu layout on Oclgrind', () => {
  it.each([
    { task: 'likelihood', kernels: ['forward'] },
    { task: 'smoothing', kernels: ['forward', 'backward'] },
    { task: 'segments', kernels: ['forward', 'backward'] },
    { task: 'diffuse', kernels: ['forward', 'backward'] },
    { task: 'particles', kernels: ['forward', 'backward'] },
    { task: 'sweep', kernels: ['draw', 'feed', 'score', 'forward', 'backward'] },
    { task: 'float32', kernels: ['draw', 'feed', 'score', 'forward', 'backward'] },
  ])('runs clean, and agrees with wasm: $task', async ({ task, kernels }) => {
    const { findings, actual, expected, ...run } = await runOnOclgrind(task);
    expect(findings).toBe('');
    expect(run).toEqual({ device: expect.stringContaining('Oclgrind'), kernels });
    expectClose(actual, expected, TOLERANCES[task] ?? TOLERANCES.float64);
  });

  it.each([
    { fault: 'a barrier is taken out', change: ['(\\) weigh\\(.*\\n)barrier.*', '$1'], finding: /data race/ },
    {
      fault: 'some work-items skip a barrier',
      change: ['\\nbarrier', '\nif (get_local_id(1) == 0) barrier'],
      finding: /divergence/,
    },
    { fault: 'a memory is not cleared', change: ['\\) clearMixture\\(.*', ');'], finding: /ninitialized/ },
    { fault: 'a memory is overrun', change: ['priors \\+= ', 'priors += 1 + '], finding: /Invalid read/ },
  ])('is found out if $fault', async ({ change, finding }) => {
    expect((await runOnOclgrind('likelihood', ...change)).findings).toMatch(finding);
  });
});
