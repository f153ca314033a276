import type { LibraryHandle } from 'koffi';
import type { Koffi } from '../koffi.js';
import { CACHE_LINE_BYTES, type Entries, type Kernel, type Runtime } from '../processor/runtime.js';
import { outOfMemory } from '../processor/out-of-memory.js';
import { ENTRY_PARAMETERS } from './source.js';

export interface NativeKernel extends Kernel {
  /** The path of a shared library. */
  readonly library: string;
  readonly entries: readonly string[];
  /** The names of the program's memories, in its order. */
  readonly memories: readonly string[];
}

type Functions = readonly ReturnType<LibraryHandle['func']>[];

/** They stay loaded, so that a worker still finds one that has since been deleted from the cache. */
const libraries = new Map<string, Functions>();

/** The library's entries, for the calling thread. */
export function loadFunctions(koffi: Koffi, library: string, entries: readonly string[]): Functions {
  if (!libraries.has(library)) {
    const handle = koffi.load(library);
    libraries.set(
      library,
      entries.map((name) => handle.func(`void ${name}(${ENTRY_PARAMETERS})`)),
    );
  }
  return libraries.get(library)!;
}

export class NativeRuntime implements Runtime<NativeKernel> {
  private block = new Uint8Array();

  constructor(private readonly koffi: Koffi) {}

  reserve(bytes: number): ArrayBufferView {
    if (bytes <= this.block.length) return this.block;
    try {
      const whole = new Uint8Array(bytes + CACHE_LINE_BYTES);
      const excess = Number(this.koffi.address(whole) % BigInt(CACHE_LINE_BYTES));
      return (this.block = whole.subarray(CACHE_LINE_BYTES - excess));
    } catch {
      throw outOfMemory(bytes);
    }
  }

  bind({ library, entries, memories }: NativeKernel, starts: Readonly<Record<string, number>>): Entries {
    const functions = loadFunctions(this.koffi, library, entries);
    const places = BigInt64Array.from([starts.table, 0, ...memories.map((name) => starts[name])], BigInt);
    return Object.fromEntries(
      entries.map((name, index) => [
        name,
        (from: number, to: number) => void functions[index](this.block, places, from, to),
      ]),
    );
  }
}
