import type { OpenclDevice } from './devices.js';
import { numberOf, OpenclError, textOf, type Handle, type Library } from './library.js';

const CONTEXT_PLATFORM = 0x1084n;
const READ_WRITE = 1;
const BUILD_LOG = 0x1183;
const KERNEL_WORK_GROUP_SIZE = 0x11b0;
const NOT_BLOCKING = 0;
const LONGEST_LOG = 600;

export interface Kernel {
  readonly handle: Handle;
  readonly largestGroup: number;
}

/** A device's context and its one command queue, which runs commands in order. It owns the buffers. */
export class Queue {
  private readonly context: Handle;
  private readonly queue: Handle;
  private readonly buffers = new Map<string, { handle: Handle; bytes: number }>();

  constructor(
    private readonly library: Library,
    private readonly device: OpenclDevice,
  ) {
    const properties = BigUint64Array.of(CONTEXT_PLATFORM, device.platform, 0n);
    this.context = library.create(
      'clCreateContext',
      properties,
      1,
      BigUint64Array.of(device.handle),
      null,
      null,
    );
    try {
      this.queue = library.create('clCreateCommandQueue', this.context, device.handle, 0);
    } catch (error) {
      library.call('clReleaseContext', this.context);
      throw error;
    }
  }

  /** The caller releases the kernels. */
  build(source: string, names: readonly string[]): Map<string, Kernel> {
    const { library, device } = this;
    const program = library.create('clCreateProgramWithSource', this.context, 1, [source], null);
    const kernels = new Map<string, Kernel>();
    try {
      // Without -w, some compilers write warnings about vector calling conventions to the terminal.
      const status = library.status(
        'clBuildProgram',
        program,
        1,
        BigUint64Array.of(device.handle),
        '-w',
        null,
        null,
      );
      if (status !== 0) {
        const log = textOf(library.query('clGetProgramBuildInfo', program, device.handle, BUILD_LOG));
        throw new OpenclError('clBuildProgram', status, ` The compiler said: ${log.slice(0, LONGEST_LOG)}`);
      }
      for (const name of names) {
        const handle = library.create('clCreateKernel', program, name);
        kernels.set(name, { handle, largestGroup: 0 });
        const size = library.query('clGetKernelWorkGroupInfo', handle, device.handle, KERNEL_WORK_GROUP_SIZE);
        kernels.set(name, { handle, largestGroup: numberOf(size) });
      }
      return kernels;
    } catch (error) {
      this.release(kernels);
      throw error;
    } finally {
      // Its kernels keep a program alive for as long as they need it.
      library.call('clReleaseProgram', program);
    }
  }

  release(kernels: ReadonlyMap<string, Kernel>): void {
    for (const { handle } of kernels.values()) this.library.call('clReleaseKernel', handle);
  }

  /** The buffer of that name, made anew if it is too small. Commands in the queue keep the old one alive. */
  buffer(name: string, bytes: number): Handle {
    const known = this.buffers.get(name);
    if (known && known.bytes >= bytes) return known.handle;
    this.buffers.delete(name);
    if (known) this.library.call('clReleaseMemObject', known.handle);

    // OpenCL has no empty buffers.
    const handle = this.library.create('clCreateBuffer', this.context, READ_WRITE, Math.max(bytes, 1), null);
    this.buffers.set(name, { handle, bytes });
    return handle;
  }

  /** `source` must stay alive and unchanged until a later `read` or `finish` has ended. */
  write(buffer: Handle, source: ArrayBufferView): void {
    if (source.byteLength === 0) return;
    this.library.call(
      'clEnqueueWriteBuffer',
      this.queue,
      buffer,
      NOT_BLOCKING,
      0,
      source.byteLength,
      source,
      0,
      null,
      null,
    );
  }

  /** A number is an `int` argument, and a handle a buffer. */
  setArguments(kernel: Kernel, inputs: readonly (Handle | number)[], first: number = 0): void {
    inputs.forEach((input, index) => {
      const value = typeof input === 'number' ? Int32Array.of(input) : BigUint64Array.of(input);
      this.library.call('clSetKernelArg', kernel.handle, first + index, value.byteLength, value);
    });
  }

  /** `groups` work-groups side by side, each of `width` × `height` work-items. */
  launch(kernel: Kernel, groups: number, width: number, height: number): void {
    const all = BigUint64Array.of(BigInt(groups * width), BigInt(height));
    const one = BigUint64Array.of(BigInt(width), BigInt(height));
    this.library.call('clEnqueueNDRangeKernel', this.queue, kernel.handle, 2, null, all, one, 0, null, null);
    // A driver that sent several launches as one would let the watchdog time them as one.
    this.library.call('clFlush', this.queue);
  }

  /** Ends when all that was queued before it has, and `target` is filled. */
  async read(buffer: Handle, target: ArrayBufferView): Promise<void> {
    const event = new BigUint64Array(1);
    this.library.call(
      'clEnqueueReadBuffer',
      this.queue,
      buffer,
      NOT_BLOCKING,
      0,
      target.byteLength,
      target,
      0,
      null,
      event,
    );
    try {
      this.library.call('clFlush', this.queue);
      await this.library.wait('clWaitForEvents', 1, event);
    } finally {
      this.library.call('clReleaseEvent', event[0]);
    }
  }

  finish(): Promise<void> {
    return this.library.wait('clFinish', this.queue);
  }

  async close(): Promise<void> {
    try {
      await this.finish();
    } finally {
      for (const { handle } of this.buffers.values()) this.library.call('clReleaseMemObject', handle);
      this.buffers.clear();
      this.library.call('clReleaseCommandQueue', this.queue);
      this.library.call('clReleaseContext', this.context);
    }
  }
}
