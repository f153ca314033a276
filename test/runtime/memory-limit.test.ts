import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { memoryLimit } from '../../src/runtime/memory-limit.js';
import { scratchFolder } from '../support/folders.js';

const MEGABYTE = 2 ** 20;
const SLURM = ['SLURM_MEM_PER_NODE', 'SLURM_MEM_PER_CPU', 'SLURM_CPUS_ON_NODE', 'SLURM_CPUS_PER_TASK'];
const limitOf = (files) => memoryLimit(scratchFolder(files).replaceAll('\\', '/')) / MEGABYTE;

beforeEach(() => SLURM.forEach((name) => vi.stubEnv(name, undefined)));
afterEach(() => vi.unstubAllEnvs());

it('is the least limit of the control groups above the process, in cgroup v2', () => {
  const job = 'system.slice/slurmstepd.scope/job_7';
  const files = {
    'proc/self/cgroup': `0::/${job}/step_batch/user/task_0\n`,
    [`sys/fs/cgroup/${job}/step_batch/user/task_0/memory.max`]: 'max\n',
    [`sys/fs/cgroup/${job}/memory.max`]: `${300 * MEGABYTE}\n`,
    [`sys/fs/cgroup/${job}0/memory.max`]: `${100 * MEGABYTE}\n`,
  };
  expect(limitOf(files)).toBe(300);
  expect(limitOf({ ...files, 'sys/fs/cgroup/memory.high': `${200 * MEGABYTE}\n` })).toBe(200);
});

it('is read from the memory controller in cgroup v1', () => {
  const files = {
    'proc/self/cgroup': '5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n',
    'sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes': '9223372036854771712\n',
    'sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes': `${250 * MEGABYTE}\n`,
  };
  expect(limitOf(files)).toBe(250);
});

it("is Slurm's grant, for the node or for each core", () => {
  const whole = limitOf({});
  vi.stubEnv('SLURM_MEM_PER_CPU', '100');
  vi.stubEnv('SLURM_CPUS_ON_NODE', '3');
  expect(limitOf({})).toBe(300);
  vi.stubEnv('SLURM_MEM_PER_NODE', '400');
  expect(limitOf({})).toBe(400);
  // With --mem=0 a job has all of the node's memory.
  vi.stubEnv('SLURM_MEM_PER_NODE', '0');
  expect(limitOf({})).toBe(whole);
});
