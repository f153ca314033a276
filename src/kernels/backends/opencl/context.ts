import { MEGABYTE } from '../../../runtime/sizes.js';
import { Staging } from '../../staging.js';
import type { Koffi } from '../koffi.js';
import type { OpenclDevice } from './devices.js';
import { numberOf, OpenclError, textOf, type Handle, type Library } from './library.js';
import { Queue, READ_WRITE, type Kernel } from './queue.js';

const CONTEXT_PLATFORM = 0x1084n;
const BUILD_LOG = 0x1183;
const KERNEL_WORK_GROUP_SIZE = 0x11b0;
const LONGEST_LOG = 600;
const ALLOCATE_ON_HOST = 1 << 4;
const MAP_READ_WRITE = 3;
const BLOCKING = 1;
/** The system cannot page pinned memory out, so it has little to give. */
const MOST_PINNED_BYTES = 128 * MEGABYTE;

/** A device's context, with its command queues and the host memory that it transfers from and to. */
export class Context {
  /** Lends the memory for transfers. */
  readonly staging: Staging;
  private readonly handle: Handle;
  private readonly queues: Queue[] = [];
  /** A queue for mappings alone, so that a mapping waits for no kernel. */
  private mapping?: Queue;
  private readonly pinned = new Map<ArrayBufferLike, { buffer: Handle; address: Handle }>();

  /** With `koffi` the host memory is pinned, so that a card reads and writes it with no copy between. */
  constructor(
    private readonly library: Library,
    private readonly device: OpenclDevice,
    koffi?: Koffi,
  ) {
    const properties = BigUint64Array.of(CONTEXT_PLATFORM, device.platform, 0n);
    this.handle = library.create(
      'clCreateContext',
      properties,
      1,
      BigUint64Array.of(device.handle),
      null,
      null,
    );
    this.staging = new Staging(koffi && ((bytes) => this.pin(koffi, bytes)), (memory) => this.unpin(memory));
    try {
      this.queue();
    } catch (error) {
      library.call('clReleaseContext', this.handle);
      throw error;
    }
  }

  /** The queue with this number. Commands in different queues may run at once. */
  queue(index: number = 0): Queue {
    while (this.queues.length <= index) this.queues.push(this.newQueue());
    return this.queues[index];
  }

  /** Gives up the buffers of earlier batches if they hold more than this. */
  keepAtMost(bytes: number): void {
    const held = this.queues.reduce((total, queue) => total + queue.heldBytes(), 0);
    if (held > bytes) for (const queue of this.queues) queue.releaseBuffers();
  }

  /** The caller releases the kernels. */
  build(source: string, names: readonly string[]): Map<string, Kernel> {
    const { library, device } = this;
    const program = library.create('clCreateProgramWithSource', this.handle, 1, [source], null);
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
        throw new OpenclError('clBuildProgram', status, buildLog(library, program, device.handle));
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

  async close(): Promise<void> {
    try {
      await Promise.all(this.queues.map((queue) => queue.finish()));
      for (const memory of this.pinned.keys()) this.unpin(memory);
      await this.mapping?.finish();
    } finally {
      for (const queue of [...this.queues, this.mapping]) queue?.release();
      this.library.call('clReleaseContext', this.handle);
    }
  }

  private newQueue(): Queue {
    return new Queue(this.library, this.handle, this.device.handle);
  }

  private pin(koffi: Koffi, bytes: number): ArrayBufferLike {
    if (bytes === 0 || bytes > MOST_PINNED_BYTES) return new ArrayBuffer(bytes);
    const { library } = this;
    const queue = (this.mapping ??= this.newQueue()).handle;
    const buffer = library.create('clCreateBuffer', this.handle, READ_WRITE | ALLOCATE_ON_HOST, bytes, null);
    try {
      const address = library.create(
        'clEnqueueMapBuffer',
        queue,
        buffer,
        BLOCKING,
        MAP_READ_WRITE,
        0,
        bytes,
        0,
        null,
        null,
      );
      const memory = koffi.view(address, bytes);
      this.pinned.set(memory, { buffer, address });
      return memory;
    } catch (error) {
      library.call('clReleaseMemObject', buffer);
      throw error;
    }
  }

  private unpin(memory: ArrayBufferLike): void {
    const pinned = this.pinned.get(memory);
    if (!pinned) return;
    this.pinned.delete(memory);
    this.library.call(
      'clEnqueueUnmapMemObject',
      this.mapping!.handle,
      pinned.buffer,
      pinned.address,
      0,
      null,
      null,
    );
    this.library.call('clReleaseMemObject', pinned.buffer);
  }
}

/** The log is empty where a broken driver has none, so that the failure of the build is still the one reported. */
function buildLog(library: Library, program: Handle, device: Handle): string {
  try {
    const log = textOf(library.query('clGetProgramBuildInfo', program, device, BUILD_LOG));
    return ` The compiler said: ${log.slice(0, LONGEST_LOG)}`;
  } catch {
    return '';
  }
}
