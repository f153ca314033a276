import { createRequire } from 'node:module';
import { EngineUnavailableError } from '../../../runtime/errors.js';
import { guardAgainstRollover } from './rollover.js';

const NATIVE_PACKAGE = '@tensorflow/tfjs-node-gpu';

/** Every TensorFlow.js kernel that the engine runs. */
// prettier-ignore
export const KERNELS: readonly string[] = [
  'Add', 'Sub', 'Multiply', 'RealDiv', 'Maximum', 'Minimum', 'Exp', 'Log', 'Greater',
  'Sum', 'Max', 'Cast', 'Reshape', 'Concat', 'Unpack', 'GatherNd', 'Identity', 'Fill',
];

export interface Backend {
  /** The back end's name in TensorFlow.js. */
  readonly name: 'tensorflow' | 'wasm';
  readonly device: string;
  readonly gpu: boolean;
}

export interface BackendOptions {
  readonly threads: number;
  readonly requireGpu?: boolean;
  /** Imports a package by name. */
  readonly load?: (name: string) => Promise<unknown>;
}

export const firstLine = (error: unknown): string =>
  (error instanceof Error ? error.message : String(error)).split('\n')[0].trim();

/** The native package calls two functions that Node 23 removed. */
function restoreRemovedUtilities(): void {
  const util = createRequire(import.meta.url)('node:util') as Record<string, unknown>;
  util.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** TensorFlow reads these when it loads. The user's own settings stand. */
function configureNative(threads: number): void {
  // TF32, the default from Ampere on, keeps 10 bits of a float32's 23.
  process.env.NVIDIA_TF32_OVERRIDE ??= '0';
  // Otherwise merely asking whether there is a GPU takes all of its memory.
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  // Warnings are shown, since one of them says that a new card's kernels will take half an hour to compile.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '1';
  // Those kernels do not fit in the driver's usual cache, and would be compiled again in every run.
  process.env.CUDA_CACHE_MAXSIZE ??= String(2 ** 31);
  process.env.TF_NUM_INTRAOP_THREADS ??= String(threads);
}

async function openNative({ threads, load = (name) => import(name) }: BackendOptions): Promise<Backend> {
  restoreRemovedUtilities();
  configureNative(threads);
  await load(NATIVE_PACKAGE);
  const tf = await import('@tensorflow/tfjs-core');

  // The package registers itself with tfjs-core, whose operations are the ones that we call.
  if (!tf.findBackendFactory('tensorflow') || !(await tf.setBackend('tensorflow'))) {
    throw new Error('it did not register a working back end with @tensorflow/tfjs-core');
  }
  const absent = KERNELS.filter((kernel) => !tf.getKernel(kernel, 'tensorflow'));
  if (absent.length > 0) throw new Error(`it lacks the kernels ${absent.join(', ')}`);
  guardAgainstRollover(tf.backend());

  // Without CUDA it runs on the processor, and says nothing.
  const gpu = (tf.backend() as { isUsingGpuDevice?: boolean }).isUsingGpuDevice === true;
  const device = gpu ? 'NVIDIA GPU through TensorFlow' : 'processor through TensorFlow';
  return { name: 'tensorflow', device, gpu };
}

/** Emscripten adds handlers that abort the process on errors that are none of its business. */
async function withoutNewErrorHandlers<T>(work: () => Promise<T>): Promise<T> {
  const emitter: NodeJS.EventEmitter = process;
  const events = ['uncaughtException', 'unhandledRejection'];
  const before = new Set(events.flatMap((event) => emitter.listeners(event)));
  try {
    return await work();
  } finally {
    for (const event of events) {
      const added = emitter.listeners(event).filter((listener) => !before.has(listener));
      for (const listener of added) emitter.removeListener(event, listener as () => void);
    }
  }
}

export async function openWebAssembly(): Promise<Backend> {
  const tf = await import('@tensorflow/tfjs-core');
  await import('@tensorflow/tfjs-backend-wasm');
  if (!(await withoutNewErrorHandlers(() => tf.setBackend('wasm')))) {
    throw new EngineUnavailableError(
      "TensorFlow.js's WebAssembly back end did not start.",
      'Install regimelab again, or use --engine wasm.',
    );
  }
  return { name: 'wasm', device: "processor through TensorFlow.js's WebAssembly back end", gpu: false };
}

/** Version 4.22 of the package has a ready binding only for Linux on x86-64. */
function installationCure(): string {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    return 'It is published ready to run only for Linux on x86-64. For a GPU here, use --engine opencl.';
  }
  return (
    'Its install script downloads libtensorflow, so it needs internet access, and npm 12 runs it only with your approval: ' +
    `"npm install-scripts approve ${NATIVE_PACKAGE}", then "npm rebuild ${NATIVE_PACKAGE}". Or use --engine opencl.`
  );
}

/** Native TensorFlow where it loads, and the WebAssembly back end elsewhere. */
export async function openBackend(options: BackendOptions): Promise<Backend> {
  let native: Backend;
  try {
    native = await openNative(options);
  } catch (error) {
    if (!options.requireGpu) return openWebAssembly();
    const absent = /MODULE_NOT_FOUND/.test(String((error as NodeJS.ErrnoException).code));
    throw new EngineUnavailableError(
      absent
        ? `${NATIVE_PACKAGE} is not installed.`
        : `${NATIVE_PACKAGE} did not load (${firstLine(error)}).`,
      installationCure(),
    );
  }
  if (options.requireGpu && !native.gpu) {
    throw new EngineUnavailableError(
      'TensorFlow found no GPU.',
      "It needs an NVIDIA driver, CUDA 11.2 and cuDNN 8.1, and TensorFlow's warnings name what is missing. --engine opencl needs only the driver.",
    );
  }
  return native;
}
