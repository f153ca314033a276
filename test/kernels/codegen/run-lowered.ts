// Runs some nodes of a graph on each engine's own compiler, with one point in each lane.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadKoffi } from '../../../src/kernels/backends/koffi.js';
import { compileLibrary, findCompiler } from '../../../src/kernels/backends/native/compiler.js';
import { NativeRuntime } from '../../../src/kernels/backends/native/runtime.js';
import { emitNative } from '../../../src/kernels/backends/native/source.js';
import { Context } from '../../../src/kernels/backends/opencl/context.js';
import { chooseDevice, listDevices } from '../../../src/kernels/backends/opencl/devices.js';
import { loadLibrary } from '../../../src/kernels/backends/opencl/library.js';
import { emitOpencl } from '../../../src/kernels/backends/opencl/source.js';
import { compileKernel } from '../../../src/kernels/backends/wasm/compile.js';
import { WasmRuntime } from '../../../src/kernels/backends/wasm/runtime.js';
import { Code } from '../../../src/kernels/codegen/builder.js';
import { plus, times } from '../../../src/kernels/codegen/integers.js';
import { lower } from '../../../src/kernels/codegen/lowering/index.js';
import { load } from '../../../src/kernels/codegen/reals.js';
import { FORMATS, realsIn } from '../../../src/kernels/precision.js';

const MEMORY = { kind: 'lanes', name: 'rows' } as const;

/** Gives `evaluate` the memory of so many lanes, in which a row holds the inputs and then the roots. */
async function inLanes({ precision, inputs, roots, points }, lanes, evaluate) {
  const [width, rows] = [inputs.length + roots.length, Math.ceil(points.length / lanes)];
  const place = (point, column) => (Math.floor(point / lanes) * width + column) * lanes + (point % lanes);
  const reals = (precision === 'float32' ? Float32Array : Float64Array).from({
    length: rows * width * lanes,
  });
  points.forEach((point, at) => point.forEach((value, column) => (reals[place(at, column)] = value)));

  const routine = Code.routine(precision, 'evaluate', 1, (code, [row]) => {
    const at = (column) => ({ memory: MEMORY, index: plus(times(row, width), column) });
    const values = lower(code, roots, (input) => load(at(inputs.indexOf(input))));
    values.forEach((value, root) => code.store(at(inputs.length + root), value));
  });
  const entry = Code.routine(precision, 'run', 2, (code, [, to]) => code.parallel(to, routine, []));
  await evaluate({ precision, memories: [MEMORY], entries: [entry], scalar: lanes === 1 }, reals, rows);
  return points.map((_, at) => roots.map((_root, root) => reals[place(at, inputs.length + root)]));
}

function onProcessor(runtime, kernel, { precision }, reals, rows) {
  const { buffer, byteOffset } = runtime.reserve(kernel.ownBytes + reals.byteLength);
  const own = realsIn(buffer, byteOffset + kernel.ownBytes, reals.length, precision);
  own.set(reals);
  runtime.bind(kernel, { table: 0, rows: kernel.ownBytes }).run(0, rows);
  reals.set(own);
}

export const onWasm = (task) =>
  inLanes(task, 16 / FORMATS[task.precision].bytes, (program, reals, rows) =>
    onProcessor(new WasmRuntime(), compileKernel(program), program, reals, rows),
  );

/** With `scalar`, the program has one lane, as the sampling program has. */
export async function onNative(task, { scalar = false } = {}) {
  const [compiler, koffi] = await Promise.all([findCompiler(), loadKoffi()]);
  const lanes = scalar ? 1 : compiler.vectorBytes / FORMATS[task.precision].bytes;
  return inLanes(task, lanes, async (program, reals, rows) => {
    const folder = mkdtempSync(join(tmpdir(), 'lowered-'));
    try {
      const library = join(folder, 'kernel.so');
      await compileLibrary(compiler, emitNative(program, compiler.vectorBytes).source, library);
      const kernel = { library, entries: ['run'], memories: ['rows'], ownBytes: 0 };
      onProcessor(new NativeRuntime(koffi), kernel, program, reals, rows);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
}

export const onOpencl = (task, layout) =>
  inLanes(task, 4, async (program, reals, rows) => {
    const device = chooseDevice(await listDevices(task.precision), false);
    const context = new Context(await loadLibrary(), device);
    const kernels = context.build(emitOpencl(program, { layout, lanes: 4 }).source, ['run']);
    const queue = context.queue();
    const [memory, unused] = [queue.buffer('rows', reals.byteLength), queue.buffer('unused', 64)];
    queue.write(memory, reals);
    queue.setArguments(kernels.get('run'), [unused, memory, 0, unused, 0, rows]);
    queue.launch(kernels.get('run'), 1, layout === 'gpu' ? 4 : 1, 1);
    await queue.read(memory, reals);
    context.release(kernels);
    await context.close();
  });
