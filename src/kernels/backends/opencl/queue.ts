import type { Staging } from '../../staging.js';
import type { Handle, Library } from './library.js';

export const READ_WRITE = 1;
const NOT_BLOCKING = 0;

export interface Kernel {
  readonly handle: Handle;
  readonly largestGroup: number;
}

/** Stands for an array of so many bytes in each work-group's local memory. */
export interface LocalArray {
  readonly localBytes: number;
}

export interface Transfers {
  /** Host memory for so many doubles. */
  readonly borrow: (size: number) => Float64Array;
  /** Queues a copy into the buffer of that name, and returns the buffer. */
  readonly upload: (name: string, source: ArrayBufferView) => Handle;
}

/** A command queue, which runs commands in order, and the buffers that it works on. */
export class Queue {
  readonly handle: Handle;
  private readonly buffers = new Map<string, { handle: Handle; bytes: number }>();

  constructor(
    private readonly library: Library,
    private readonly context: Handle,
    device: Handle,
  ) {
    this.handle = library.create('clCreateCommandQueue', context, device, 0);
  }

  /** Lends host memory to work that waits for the commands which it queues. */
  transferring<Result>(staging: Staging, work: (transfers: Transfers) => Promise<Result>): Promise<Result> {
    return staging.lend(async (borrow) => {
      const upload: Transfers['upload'] = (name, { buffer, byteOffset, byteLength }) => {
        const lent = borrow(Math.ceil(byteLength / Float64Array.BYTES_PER_ELEMENT));
        const copy = new Uint8Array(lent.buffer, lent.byteOffset, byteLength);
        copy.set(new Uint8Array(buffer, byteOffset, byteLength));
        const target = this.buffer(name, byteLength);
        this.write(target, copy);
        return target;
      };
      try {
        return await work({ borrow, upload });
      } catch (error) {
        // Commands already queued may still be reading the host's arrays. The first error is the one to report.
        await this.finish().catch(() => {});
        throw error;
      }
    });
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
      this.handle,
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
  setArguments(kernel: Kernel, inputs: readonly (Handle | number | LocalArray)[], first: number = 0): void {
    inputs.forEach((input, index) => {
      if (typeof input === 'object')
        return this.library.call('clSetKernelArg', kernel.handle, first + index, input.localBytes, null);
      const value = typeof input === 'number' ? Int32Array.of(input) : BigUint64Array.of(input);
      this.library.call('clSetKernelArg', kernel.handle, first + index, value.byteLength, value);
    });
  }

  /** `groups` work-groups side by side, each of `width` × `height` × `depth` work-items. */
  launch(kernel: Kernel, groups: number, width: number, height: number, depth: number = 1): void {
    const all = BigUint64Array.of(BigInt(groups * width), BigInt(height), BigInt(depth));
    const one = BigUint64Array.of(BigInt(width), BigInt(height), BigInt(depth));
    this.library.call('clEnqueueNDRangeKernel', this.handle, kernel.handle, 3, null, all, one, 0, null, null);
    // A driver that sent several launches as one would let the watchdog time them as one.
    this.library.call('clFlush', this.handle);
  }

  /** Ends when all that was queued before it has, and `target` is filled. */
  async read(buffer: Handle, target: ArrayBufferView): Promise<void> {
    const event = new BigUint64Array(1);
    this.library.call(
      'clEnqueueReadBuffer',
      this.handle,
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
      this.library.call('clFlush', this.handle);
      await this.library.wait('clWaitForEvents', 1, event);
    } finally {
      this.library.call('clReleaseEvent', event[0]);
    }
  }

  finish(): Promise<void> {
    return this.library.wait('clFinish', this.handle);
  }

  heldBytes(): number {
    return [...this.buffers.values()].reduce((total, { bytes }) => total + bytes, 0);
  }

  releaseBuffers(): void {
    for (const { handle } of this.buffers.values()) this.library.call('clReleaseMemObject', handle);
    this.buffers.clear();
  }

  release(): void {
    this.releaseBuffers();
    this.library.call('clReleaseCommandQueue', this.handle);
  }
}
