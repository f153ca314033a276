import {
  listLaunches,
  multiplicationsPerPeriod,
  splitLaunches,
  type Launch,
  type Plan,
} from '../../fused/host/plan.js';

/** A cache line is also as long as the widest vector, which must begin at a multiple of its size. */
export const CACHE_LINE_BYTES = 64;
export const KEPT_KERNELS = 16;
/** A launch's work for one pack. It takes under a second, after which a batch can be stopped. */
export const LAUNCH_MULTIPLICATIONS = 2e9;

/** A compiled program, in a form that can cross to a worker thread. */
export interface Kernel {
  /** What it keeps for itself at the start of the memory. */
  readonly ownBytes: number;
}

/** A program's entries by name, each for the periods from `from` up to `to`. */
export type Entries = Readonly<Record<string, (from: number, to: number) => void>>;

/** How one thread calls compiled programs, in one memory that they all share. */
export interface Runtime<Compiled extends Kernel> {
  /** The memory, with at least so many bytes and any contents. It begins on a cache line. */
  reserve(bytes: number): ArrayBufferView;
  /** `starts` has the byte at which the `table` and each memory begin. The entries serve until the memory is reserved, or this kernel bound, again. */
  bind(kernel: Compiled, starts: Readonly<Record<string, number>>): Entries;
}

export interface Stoppable {
  /** Another thread sets this to 1 when the output is no longer wanted. */
  readonly stop?: Int32Array;
}

export function filterLaunches(plan: Plan): Launch[] {
  const { shape, settings } = plan;
  const longest = Math.ceil(LAUNCH_MULTIPLICATIONS / multiplicationsPerPeriod(plan));
  const checked = shape.gradient && shape.diffuse > 0 ? settings.length : 0;
  return [...listLaunches(settings, longest), ...splitLaunches('check' as const, 0, checked, longest)];
}

export function launchAll(entries: Entries, launches: readonly Launch<string>[], { stop }: Stoppable): void {
  for (const { entry, from, to } of launches) {
    if (!stop || Atomics.load(stop, 0) === 0) entries[entry](from, to);
  }
}
