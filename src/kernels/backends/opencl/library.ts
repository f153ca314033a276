// The system's OpenCL library, with every return code checked. Constants are those of Khronos' cl.h.
import type { LibraryHandle } from 'koffi';
import { EngineUnavailableError } from '../../../runtime/errors.js';
import { EngineFailedError } from '../../failures.js';
import { loadKoffi } from '../koffi.js';

/** An OpenCL object: a platform, device, context, queue, program, kernel, buffer or event. */
export type Handle = bigint;
export type Argument = number | Handle | ArrayBufferView | string | readonly string[] | null;

const LIBRARY_NAMES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  win32: ['OpenCL.dll'],
  darwin: ['/System/Library/Frameworks/OpenCL.framework/OpenCL'],
};
const UNIX_LIBRARY_NAMES = ['libOpenCL.so.1', 'libOpenCL.so'];

export const DRIVER_CURE =
  "Install your GPU vendor's driver with its OpenCL runtime or, to run on the processor, PoCL " +
  '(on Debian and Ubuntu: apt install pocl-opencl-icd ocl-icd-libopencl1).';

/** Functions that return a status. */
const CALLS = {
  clGetPlatformIDs: 'uint32_t, void *, void *',
  clGetDeviceIDs: 'void *, uint64_t, uint32_t, void *, void *',
  clGetDeviceInfo: 'void *, uint32_t, size_t, void *, void *',
  clBuildProgram: 'void *, uint32_t, void *, const char *, void *, void *',
  clGetProgramBuildInfo: 'void *, void *, uint32_t, size_t, void *, void *',
  clGetKernelWorkGroupInfo: 'void *, void *, uint32_t, size_t, void *, void *',
  clSetKernelArg: 'void *, uint32_t, size_t, void *',
  clEnqueueWriteBuffer: 'void *, void *, uint32_t, size_t, size_t, void *, uint32_t, void *, void *',
  clEnqueueReadBuffer: 'void *, void *, uint32_t, size_t, size_t, void *, uint32_t, void *, void *',
  clEnqueueNDRangeKernel: 'void *, void *, uint32_t, void *, void *, void *, uint32_t, void *, void *',
  clEnqueueUnmapMemObject: 'void *, void *, void *, uint32_t, void *, void *',
  clWaitForEvents: 'uint32_t, void *',
  clFlush: 'void *',
  clFinish: 'void *',
  clReleaseEvent: 'void *',
  clReleaseMemObject: 'void *',
  clReleaseKernel: 'void *',
  clReleaseProgram: 'void *',
  clReleaseCommandQueue: 'void *',
  clReleaseContext: 'void *',
} as const;

/** Functions that return an object, and put their status in one more argument. */
const CONSTRUCTORS = {
  clCreateContext: 'void *, uint32_t, void *, void *, void *',
  clCreateCommandQueue: 'void *, void *, uint64_t',
  clCreateBuffer: 'void *, uint64_t, size_t, void *',
  clEnqueueMapBuffer: 'void *, void *, uint32_t, uint64_t, size_t, size_t, uint32_t, void *, void *',
  clCreateProgramWithSource: 'void *, uint32_t, const char **, void *',
  clCreateKernel: 'void *, const char *',
} as const;

const STATUS_NAMES = new Map([
  [-1, 'CL_DEVICE_NOT_FOUND'],
  [-2, 'CL_DEVICE_NOT_AVAILABLE'],
  [-3, 'CL_COMPILER_NOT_AVAILABLE'],
  [-4, 'CL_MEM_OBJECT_ALLOCATION_FAILURE'],
  [-5, 'CL_OUT_OF_RESOURCES'],
  [-6, 'CL_OUT_OF_HOST_MEMORY'],
  [-11, 'CL_BUILD_PROGRAM_FAILURE'],
  [-14, 'CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST'],
  [-30, 'CL_INVALID_VALUE'],
  [-54, 'CL_INVALID_WORK_GROUP_SIZE'],
  [-61, 'CL_INVALID_BUFFER_SIZE'],
  [-1001, 'CL_PLATFORM_NOT_FOUND_KHR'],
]);

export class OpenclError extends EngineFailedError {
  constructor(call: string, status: number, detail: string = '') {
    super(`OpenCL's ${call} failed with ${STATUS_NAMES.get(status) ?? `status ${status}`}.${detail}`);
  }
}

type NativeFunction = ReturnType<LibraryHandle['func']>;

export class Library {
  private readonly functions = new Map<string, NativeFunction>();

  constructor(native: LibraryHandle) {
    for (const [name, inputs] of Object.entries(CALLS)) {
      this.functions.set(name, native.func(`int32_t ${name}(${inputs})`));
    }
    for (const [name, inputs] of Object.entries(CONSTRUCTORS)) {
      this.functions.set(name, native.func(`void *${name}(${inputs}, void *)`));
    }
  }

  /** Returns the status and does not throw, for the few calls whose failure is an answer. */
  status(name: keyof typeof CALLS, ...inputs: Argument[]): number {
    return this.functions.get(name)?.(...inputs) as number;
  }

  call(name: keyof typeof CALLS, ...inputs: Argument[]): void {
    const status = this.status(name, ...inputs);
    if (status !== 0) throw new OpenclError(name, status);
  }

  /** Does what `call` does, without blocking this thread. */
  async wait(name: keyof typeof CALLS, ...inputs: Argument[]): Promise<void> {
    const status = await new Promise<number>((resolve, reject) => {
      const done = (error: Error | null, result: number): void => (error ? reject(error) : resolve(result));
      this.functions.get(name)?.async(...inputs, done);
    });
    if (status !== 0) throw new OpenclError(name, status);
  }

  create(name: keyof typeof CONSTRUCTORS, ...inputs: Argument[]): Handle {
    const status = new Int32Array(1);
    const handle = this.functions.get(name)?.(...inputs, status) as Handle;
    if (status[0] !== 0) throw new OpenclError(name, status[0]);
    return handle;
  }

  /** The bytes of a property, by OpenCL's custom of asking first for their number. */
  query(name: keyof typeof CALLS & `${string}Info`, ...subject: Argument[]): Buffer {
    const size = new BigUint64Array(1);
    this.call(name, ...subject, 0, null, size);
    const bytes = Buffer.alloc(Number(size[0]));
    this.call(name, ...subject, bytes.length, bytes, null);
    return bytes;
  }
}

export const textOf = (bytes: Buffer): string => bytes.toString('utf8').replaceAll('\0', '').trim();
export const numberOf = (bytes: Buffer): number =>
  bytes.length === 4 ? bytes.readUInt32LE() : Number(bytes.readBigUInt64LE());

let loading: Promise<Library> | undefined;

export function loadLibrary(): Promise<Library> {
  return (loading ??= load());
}

async function load(): Promise<Library> {
  const koffi = await loadKoffi();
  const names = LIBRARY_NAMES[process.platform] ?? UNIX_LIBRARY_NAMES;
  for (const name of names) {
    try {
      return new Library(koffi.load(name));
    } catch {
      // The next name may do.
    }
  }
  throw new EngineUnavailableError(`No OpenCL library (${names[0]}) was found.`, DRIVER_CURE);
}
