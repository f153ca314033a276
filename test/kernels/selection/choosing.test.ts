import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { EngineUnavailableError, InputError } from '../../../src/runtime/errors.js';
import { differenceOnDenseModel } from '../../../src/kernels/selection/dense-check.js';
import { errorOnKnownAnswer } from '../../../src/kernels/selection/known-answer.js';
import { chooseDevice } from '../../../src/kernels/backends/opencl/devices.js';
import { openOpenclEngine } from '../../../src/kernels/backends/opencl/engine.js';
import { openWasmEngine } from '../../../src/kernels/backends/wasm/engine.js';
import { regimelab } from '../../support/cli.js';

vi.mock('../../../src/kernels/backends/opencl/engine.js', () => ({ openOpenclEngine: vi.fn() }));
beforeEach(() => void vi.stubEnv('CC', 'no-such-compiler'));
afterEach(() => vi.unstubAllEnvs());

const absent = new EngineUnavailableError('No OpenCL library was found.', 'Install one.');

/** `wasm` under another name, with its first mean off by `error`. */
async function pretendGpu(error) {
  const wasm = await openWasmEngine({ threads: 1 });
  return {
    ...wasm,
    info: { ...wasm.info, name: 'opencl', gpu: true },
    async filter(task) {
      const output = await wasm.filter(task);
      output.estimates[0].means[0] += error;
      return output;
    },
  };
}

describe('the choice of an OpenCL device', () => {
  const processor = { name: 'Processor', gpu: false, sharesHostMemory: true, computeUnits: 256 };
  const builtIn = { name: 'Built-in Graphics', gpu: true, sharesHostMemory: true, computeUnits: 128 };
  const card = { name: 'Card', gpu: true, sharesHostMemory: false, computeUnits: 20 };
  const single = { ...card, name: 'Single', computeUnits: 99, obstacle: 'has no double precision' };

  it('prefers a card with doubles to a built-in GPU, and that to the processor', () => {
    expect(chooseDevice([processor, single, builtIn, card], false)).toBe(card);
    expect(chooseDevice([processor, single, builtIn], false)).toBe(builtIn);
    expect(() => chooseDevice([processor, single], true)).toThrow(/no GPU with doubles/);
    expect(() => chooseDevice([single], false)).toThrow(/Single has no double precision/);
  });

  it('follows REGIMELAB_OPENCL_DEVICE, by number or by name', () => {
    vi.stubEnv('REGIMELAB_OPENCL_DEVICE', '1');
    expect(chooseDevice([processor, card], false)).toBe(processor);
    vi.stubEnv('REGIMELAB_OPENCL_DEVICE', 'graphics');
    expect(chooseDevice([card, builtIn], false)).toBe(builtIn);
    expect(() => chooseDevice([card], false)).toThrow(InputError);
  });
});

describe('an engine that is asked for by name', () => {
  it('never gives way to another', async () => {
    openOpenclEngine.mockRejectedValue(absent);
    const { code, stderr } = await regimelab('bench', '--engine', 'opencl', '--samples', 2, '--length', 5);
    expect([code, stderr]).toEqual([2, 'regimelab: No OpenCL library was found. Install one.\n']);
  });
});

describe('regimelab engines', () => {
  it('measures an error by both of its checks', async () => {
    const [wrong, right] = [await pretendGpu(0.001), await pretendGpu(0)];
    expect(await errorOnKnownAnswer(wrong)).toBeCloseTo(0.001, 10);
    expect(await differenceOnDenseModel(wrong, right)).toBeCloseTo(0.001, 10);
  });

  it('checks the engines that open, and gives the reason and the cure for the others', async () => {
    openOpenclEngine.mockRejectedValue(absent);
    const { code, stdout } = await regimelab('engines', '--threads', 1);
    expect(code).toBe(0);
    expect(stdout).toMatch(/wasm on .*\n {2}gives the known answer/);
    expect(stdout).toMatch(/tensor on .*\n {2}gives the known answer/);
    expect(stdout).toContain(
      'native\n  unavailable: The C compiler no-such-compiler was not found. Install gcc',
    );
    expect(stdout).toContain('unavailable: No OpenCL library was found. Install one.');
  });

  it('exits 1 when an engine computes wrongly', async () => {
    openOpenclEngine.mockImplementation(() => pretendGpu(0.001));
    const { code, stdout, stderr } = await regimelab('engines', '--threads', 1);
    expect([code, stderr]).toEqual([1, 'regimelab: opencl did not give the known answer.\n']);
    expect(stdout).toContain('WRONG');
  });
});

describe('regimelab bench', () => {
  const small = ['--engine', 'wasm', '--threads', 1, '--samples', 3, '--length', 20, '--rounds', 1];

  it('gives the same likelihood with and without smoothing', async () => {
    const smoothed = JSON.parse((await regimelab('bench', ...small, '--json')).stdout);
    const alone = JSON.parse((await regimelab('bench', ...small, '--json', '--likelihood-only')).stdout);
    expect(smoothed).toMatchObject({ engine: 'wasm', filter: 'imm(1)', smoother: 'posterior', samples: 3 });
    expect(alone).toMatchObject({
      smoother: 'none',
      seconds: expect.any(Number),
      compileSeconds: expect.any(Number),
    });
    expect(smoothed).toMatchObject({
      machine: { processor: smoothed.device, versions: { node: process.versions.node } },
      experiment: { seconds: expect.any(Number), wasmSeconds: expect.any(Number) },
    });
    expect(smoothed.largestError).toBeLessThan(1e-10);
    expect(alone.logLikelihood).toBeCloseTo(smoothed.logLikelihood, 9);
  });

  it("prints the paper's speed table", async () => {
    const { stdout } = await regimelab('bench', ...small, '--table');
    expect(stdout).toMatch(/gpb\(5\) +1024 /);
    expect(stdout).toMatch(/imm\(4\) +256 /);
  });
});
