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

const HUGE_PAGE_BYTES = 2 ** 21;
const MADV_HUGEPAGE = 14;

/** A tape is long and is written once through, so small pages cost it a fault for every few histories. */
function askForHugePages(koffi: Koffi, block: Uint8Array<ArrayBuffer>): void {
  if (process.platform !== 'linux' || block.length < 2 * HUGE_PAGE_BYTES) return;
  const aligned = alignedPart(koffi, block, HUGE_PAGE_BYTES);
  const advise = koffi.load(null).func('int madvise(void *, size_t, int)');
  // Where the system has none, this fails and does no harm.
  advise(aligned, aligned.length - (aligned.length % HUGE_PAGE_BYTES), MADV_HUGEPAGE);
}

function alignedPart(
  koffi: Koffi,
  block: Uint8Array<ArrayBuffer>,
  alignment: number,
): Uint8Array<ArrayBuffer> {
  return block.subarray(alignment - Number(koffi.address(block) % BigInt(alignment)));
}

export class NativeRuntime implements Runtime<NativeKernel> {
  private block = new Uint8Array();

  constructor(private readonly koffi: Koffi) {}

  reserve(bytes: number): ArrayBufferView {
    if (bytes <= this.block.length) return this.block;
    try {
      const whole = new Uint8Array(bytes + CACHE_LINE_BYTES);
      this.block = alignedPart(this.koffi, whole, CACHE_LINE_BYTES);
    } catch {
      throw outOfMemory(bytes);
    }
    askForHugePages(this.koffi, this.block);
    return this.block;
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
