// The programs that the engine builds for a GPU, put through AMD's and NVIDIA's back ends of LLVM.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, vi } from 'vitest';
import { openOpenclEngine } from '../../../../src/kernels/backends/opencl/engine.js';
import { Library } from '../../../../src/kernels/backends/opencl/library.js';
import { Queue } from '../../../../src/kernels/backends/opencl/queue.js';
import { Sizing } from '../../../../src/kernels/backends/opencl/sizing.js';
import { scratchFolder } from '../../../support/folders.js';
import { describeWith, program } from '../../../support/requirements.js';
import { fgr2015Experiment } from '../../suite/fgr2015.js';
import { describeOnEngine } from '../../suite/index.js';
import { passOf, sweepOf } from '../../suite/tasks.js';

const MOST_SCRATCH_BYTES = 1200;
const MOST_SPILLED_BYTES = 512;

const PTXAS = {
  name: "ptxas from conda-forge's cuda-nvcc-tools (REGIMELAB_PTXAS)",
  present: existsSync(process.env.REGIMELAB_PTXAS ?? ''),
};

const ROCM = `/usr/lib/${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu/amdgcn/bitcode`;
const LIBCLC = '/usr/lib/clc/nvptx64--nvidiacl.bc';
const TOOLS = [
  program('clang-15'),
  { name: 'rocm-device-libs', present: existsSync(ROCM) },
  { name: 'libclc-15', present: existsSync(LIBCLC) },
];

const numbersIn = (text, pattern) => [...text.matchAll(pattern)].map(([, number]) => Number(number));

const TARGETS = {
  gfx90a: {
    flags: `-target amdgcn-amd-amdhsa -mcpu=gfx90a -mllvm -amdgpu-internalize-symbols --rocm-device-lib-path=${ROCM}`,
    kernel: /^\s*\.amdhsa_kernel /gm,
    // Each kernel states its own, with that of its calls and its spilled registers.
    scratch: (assembly) => Math.max(...numbersIn(assembly, /\.amdhsa_private_segment_fixed_size (\d+)/g)),
  },
  sm_80: {
    flags: `-target nvptx64-nvidia-nvcl -march=sm_80 -nocudalib -Xclang -mlink-builtin-bitcode -Xclang ${LIBCLC}`,
    kernel: /^(\.visible )?\.entry /gm,
    // The largest of any function's arrays. Registers are spilled only later, by NVIDIA's own assembler.
    scratch: (assembly) => Math.max(0, ...numbersIn(assembly, /__local_depot\d+\[(\d+)\]/g)),
  },
};

async function assemblyOf(source, { flags, kernel }) {
  const file = join(scratchFolder({ 'program.cl': source }), 'program.cl');
  const command = ['-x', 'cl', '-cl-std=CL1.2', '-O3', '-w', ...flags.split(' '), '-S', '-o', '-', file];
  const { stdout } = await promisify(execFile)('clang-15', command, { maxBuffer: 2 ** 28 });
  expect(stdout.match(kernel)).toHaveLength(source.match(/__kernel /g).length);
  return stdout;
}

const scratchBytes = async (source, target) => target.scratch(await assemblyOf(source, target));

/** Gives the most bytes of spill stores in any kernel or function. */
async function spilledBytes(source) {
  const ptx = (await assemblyOf(source, TARGETS.sm_80)).replace(', texmode_independent', '');
  const cwd = scratchFolder({ 'program.ptx': ptx });
  const { stderr } = await promisify(execFile)(
    process.env.REGIMELAB_PTXAS,
    ['-arch=sm_80', '-v', 'program.ptx'],
    { cwd },
  );
  const spills = numbersIn(stderr, /(\d+) bytes spill stores/g);
  expect(spills.length).toBeGreaterThanOrEqual(source.match(/__kernel /g).length);
  return Math.max(...spills);
}

/** What the engine hands to the driver for IMM(1) with both smoothers, on given data and on samples that it draws. */
async function sourcesOfThePapersModel(engine) {
  const { task } = fgr2015Experiment('imm(1)', { samples: 1, length: 4 });
  const { systems, estimates, length } = task;
  const states = task.states.map((state) => ({ believed: state, recorded: state }));
  const created = vi.spyOn(Library.prototype, 'create');
  // Only the sources matter, and PoCL takes long to prepare their first launch.
  const launch = vi.spyOn(Queue.prototype, 'launch').mockImplementation(() => {});
  const read = vi.spyOn(Queue.prototype, 'read').mockImplementation(function (_buffer, target) {
    target.fill(0);
    return this.finish();
  });
  try {
    await engine.filter(task);
    await engine.sweep(
      sweepOf(systems[0], [passOf(systems[0], 'imm(1)', length, { estimates, states, variances: false })]),
    );
    return created.mock.calls
      .filter(([name]) => name === 'clCreateProgramWithSource')
      .map(([, , , strings]) => strings.join(''));
  } finally {
    for (const spy of [created, launch, read]) spy.mockRestore();
  }
}

const open = (options) => openOpenclEngine({ ...options, layout: 'gpu' });

await describeOnEngine("the gpu layout's programs for the paper's model", open, (engine) => {
  describeWith(TOOLS, 'compiled for real GPUs', async () => {
    let captured;
    const sources = () => (captured ??= sourcesOfThePapersModel(engine));

    it("draw, filter, smooth and score, with no static function, which Mesa's Clover rejects", async () => {
      const text = (await sources()).join('\n');
      for (const entry of ['draw', 'forward', 'backward', 'score'])
        expect(text).toContain(`__kernel void ${entry}(`);
      expect(text).not.toMatch(/\bstatic\b/);
    });

    it.each(Object.keys(TARGETS))('need little scratch memory on %s', async (target) => {
      for (const source of await sources())
        expect(await scratchBytes(source, TARGETS[target])).toBeLessThanOrEqual(MOST_SCRATCH_BYTES);
    });

    describeWith(PTXAS, "and by NVIDIA's assembler", () => {
      it('spill few registers', async () => {
        for (const source of await sources())
          expect(await spilledBytes(source)).toBeLessThanOrEqual(MOST_SPILLED_BYTES);
      });

      it('spill many if no team shares a step', async () => {
        const fit = vi.spyOn(Sizing.prototype, 'fit').mockImplementation((whole) => whole);
        const alone = await open({ threads: 1 });
        const [filter] = await sourcesOfThePapersModel(alone).finally(() => fit.mockRestore());
        await alone.close();
        expect(await spilledBytes(filter)).toBeGreaterThan(4 * MOST_SPILLED_BYTES);
      });
    });
  });
});
