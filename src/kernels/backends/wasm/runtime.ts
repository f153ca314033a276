import { LRUCache } from 'lru-cache';
import { addressLimit } from '../../../runtime/address-space.js';
import { KEPT_KERNELS, type Entries, type Runtime } from '../processor/runtime.js';
import { outOfMemory } from '../processor/out-of-memory.js';
import type { WasmKernel } from './compile.js';

const PAGE_BYTES = 2 ** 16;

export class WasmRuntime implements Runtime<WasmKernel> {
  private memory?: WebAssembly.Memory;
  /** The kernel whose constants lie at the start of the memory. */
  private resident?: string;
  private readonly instances = new LRUCache<string, WebAssembly.Exports>({ max: KEPT_KERNELS });

  reserve(bytes: number): ArrayBufferView {
    try {
      return new DataView(this.memoryOf(bytes).buffer);
    } catch {
      throw outOfMemory(bytes);
    }
  }

  bind({ id, module, constants }: WasmKernel, starts: Readonly<Record<string, number>>): Entries {
    const memory = this.memory!;
    const exports = this.instances.get(id) ?? new WebAssembly.Instance(module, { host: { memory } }).exports;
    this.instances.set(id, exports);
    for (const [name, start] of Object.entries(starts)) {
      if (name in exports) (exports[name] as WebAssembly.Global).value = start;
    }
    const start = new Uint8Array(memory.buffer, 0, constants.length);
    this.resident = undefined;
    const entries = Object.keys(exports).filter((name) => typeof exports[name] === 'function');
    return Object.fromEntries(
      entries.map((name) => [
        name,
        (from: number, to: number) => {
          if (this.resident !== id) start.set(constants);
          this.resident = id;
          (exports as Entries)[name](from, to);
        },
      ]),
    );
  }

  private memoryOf(bytes: number): WebAssembly.Memory {
    const shortfall = bytes - (this.memory?.buffer.byteLength ?? 0);
    if (this.memory && shortfall <= 0) return this.memory;
    const limit = addressLimit();
    if (this.memory && limit === Infinity) {
      this.memory.grow(Math.ceil(shortfall / PAGE_BYTES));
      return this.memory;
    }
    // A memory that may grow reserves addresses for all its growth, so under a limit it is replaced instead.
    const initial = Math.ceil(bytes / PAGE_BYTES);
    this.instances.clear();
    this.memory = undefined;
    return (this.memory = new WebAssembly.Memory({ initial, ...(limit < Infinity && { maximum: initial }) }));
  }
}
