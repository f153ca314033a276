// The host turns a task into a plan for the fused kernel. `structure.ts` finds the shape that the task's systems
// share, `values.ts` packs their numbers, and this file sizes the memory and lists the launches. `lanes.ts` moves
// samples into the lanes, and their results out.
import { ON_NUMBERS } from '../../../numerics/algebra.js';
import { sum, tabulate } from '../../../numerics/linear-algebra.js';
import { InputError } from '../../../runtime/errors.js';
import { inMegabytes } from '../../../runtime/sizes.js';
import { hasVaryingMatrices, patternsOf } from '../../../system/schedule.js';
import type { FilterTask } from '../../engine.js';
import { familyOf, filterName } from '../../filters/filters.js';
import { FORMATS, type Precision } from '../../precision.js';
import { gradientSizes } from '../gradient/memory.js';
import { layoutsFor } from '../layouts.js';
import type { Direction } from '../program.js';
import { listJobs, writeTable, type Settings } from '../settings.js';
import type { Shape } from '../shape.js';
import { particleSizes } from '../particles/memory.js';
import { branchingOf } from './particles.js';
import { findRevealedStates } from './revealed.js';
import { findStructure, type KernelStructure, type Patterns } from './structure.js';
import { packSystem, type Packing, type SystemValues } from './values.js';
import { memorySizes, type MemoryName } from '../recursions/workspace.js';
import { costOfFormulas } from './formulas.js';

/** What an engine tells the planner about itself. */
export interface Device {
  readonly precision: Precision;
  /** Samples that are filtered side by side, as one *pack*. */
  readonly lanes: number;
  /** Whether regimes with the same dynamics share their prediction, or each history works alone. */
  readonly sharing: boolean;
  /** Whether one parameter loads into all lanes as quickly as a vector does. If not, each lane has a copy. */
  readonly broadcasts: boolean;
  /** A pack whose whole tape would be larger than this recomputes it in segments. */
  readonly tapeBytes: number;
  /** The most memory that one pack can have. */
  readonly packBytes: number;
}

/** A task made ready for the fused program. Plain data, so that it can cross to a worker thread. */
export interface Plan {
  readonly shape: Shape;
  readonly settings: Settings;
  readonly table: Int32Array;
  /** Reals for each lane. */
  readonly sizes: Readonly<Record<MemoryName, number>>;
  /** One for all samples, or one for each. */
  readonly values: readonly SystemValues[];
  /** [sample][value], in place of `values`: each of `SYSTEM_MEMORIES` in turn. */
  readonly rows?: Float64Array;
}

/** One call of a program's entry. */
export interface Launch<Entry extends string = Direction> {
  readonly entry: Entry;
  readonly from: number;
  readonly to: number;
}

/** What a plan needs to know of a task's systems, but for their values. */
export interface Outline extends Pick<KernelStructure, 'shape' | 'dynamicsOf'> {
  readonly varyingTransition: boolean;
  readonly counts: ReturnType<typeof branchingOf>;
}

/** The input memories that a system fills. */
export const SYSTEM_MEMORIES = ['parameters', 'priors', 'transitions', 'intercepts'] as const;

export const rowLength = ({ sizes }: Pick<Plan, 'sizes'>): number =>
  SYSTEM_MEMORIES.reduce((total, name) => total + sizes[name], 0);

/** An estimation filters thousands of small batches with one outline. */
const packedPlans = new WeakMap<object, { readonly device: Device; readonly plans: Map<string, Plan> }>();

/** Gives the plan, still without values, for systems that have this outline. */
export function planPacked(task: FilterTask, outline: object, device: Device): Plan {
  if (packedPlans.get(outline)?.device !== device) packedPlans.set(outline, { device, plans: new Map() });
  const { plans } = packedPlans.get(outline)!;
  const key = `${task.length} ${task.skip} ${task.gradient}`;
  if (!plans.has(key)) plans.set(key, planOutline(task, outline as Outline, device));
  return plans.get(key)!;
}

export function planTask(task: FilterTask, device: Device): Plan {
  if (task.packed) return { ...planPacked(task, task.packed.outline, device), rows: task.packed.rows };
  const { outline, pack } = outlineTask(
    task,
    task.systems.length > 1 || !device.broadcasts,
    device.precision,
  );
  return { ...planOutline(task, outline, device), values: pack() };
}

/** Tells `findStructure` about systems of numbers. */
export function patternsIn(task: FilterTask): Patterns<number> {
  const { systems } = task;
  const varyingMatrices = systems.some(hasVaryingMatrices);
  return {
    algebra: ON_NUMBERS,
    matrices: systems.map(patternsOf),
    varyingMatrices,
    varyingIntercepts: !varyingMatrices && systems.some(({ schedule }) => schedule?.c_y ?? schedule?.c_alpha),
    reveal: (lagged, regressions) => findRevealedStates(task, lagged, regressions),
  };
}

/**
 * What the task's systems share, and how to find each one's values. Neither depends on the device's memory.
 */
export function outlineTask(
  task: FilterTask,
  parametersPerLane: boolean,
  precision: Precision,
): { outline: Outline; pack: () => SystemValues[] } {
  const { filter, length, systems } = task;
  const structure = findStructure(task, parametersPerLane, precision, patternsIn(task));
  const { shape, dynamicsOf } = structure;
  const varyingTransition =
    familyOf(filter).knowsRegimes || systems.some(({ schedule }) => schedule?.transition);
  const counts = branchingOf(task);
  const settings = { ...counts, length, varyingTransition: Number(varyingTransition) };
  const packing: Packing = { structure, layouts: layoutsFor(shape), settings, filter };
  const outline = { shape, dynamicsOf, varyingTransition, counts };
  return {
    outline,
    pack: () => systems.map((system, index) => packSystem(system, index, packing)),
  };
}

/** The plan, still without values. */
function planOutline(task: FilterTask, outline: Outline, device: Device): Plan {
  const { filter, length, gradient } = task;
  const { dynamicsOf, varyingTransition, counts } = outline;
  const own = device.sharing ? outline.shape : { ...outline.shape, soleHistories: true };
  const shape = gradient ? { ...own, gradient } : own;
  const skip = Math.min(task.skip ?? 0, length);
  const layouts = layoutsFor(shape);
  // In a nonlinear model, each history has dynamics of its own.
  const jobs = shape.formulas?.equations
    ? listJobs(counts, dynamicsOf, false).map((job, history) => ({ ...job, dynamics: history }))
    : listJobs(counts, dynamicsOf, device.sharing);

  const withSegment = (segment: number): Settings => {
    return {
      ...counts,
      jobs: jobs.length,
      length,
      skip,
      segment,
      varyingTransition: Number(varyingTransition),
    };
  };
  const sizesWith = (own: Settings): Plan['sizes'] => ({
    ...memorySizes(shape, layouts, own),
    ...particleSizes(shape, own),
    ...gradientSizes(shape, own),
  });
  function fits(segment: number): boolean {
    const sizes = sizesWith(withSegment(segment));
    const tapeBytes = bytesOf(
      sizes.mixtures + sizes.weights + sizes.updated + sizes.gains + sizes.particles,
      device,
    );
    return tapeBytes <= device.tapeBytes && bytesPerPack({ shape, sizes }, device.lanes) <= device.packBytes;
  }
  // The adjoint of Hamilton's recursion has no checkpoints.
  if (gradient && shape.hamilton && !fits(length + 1))
    return planOutline(task, { ...outline, shape: { ...shape, hamilton: undefined } }, device);
  const settings = withSegment(shape.estimates.length > 0 || gradient ? chooseSegment(length, fits) : 0);
  const sizes = sizesWith(settings);

  const bytes = bytesPerPack({ shape, sizes }, device.lanes);
  if (bytes > device.packBytes) {
    throw new InputError(
      `${filterName(filter)} on this model and ${length} periods needs ${inMegabytes(bytes)} at once, and the ` +
        `limit on this engine is ${inMegabytes(device.packBytes)}. Use a lower order, or fewer periods or states.`,
    );
  }
  return { shape, settings, table: writeTable(settings, jobs, dynamicsOf), sizes, values: [] };
}

/**
 * The whole tape, or else a half or a third, since the last segment is not filtered again. Beyond that little is
 * saved, and segments of √n periods, with √n checkpoints, take the least memory.
 */
function chooseSegment(length: number, fits: (segment: number) => boolean): number {
  return (
    [length + 1, Math.ceil(length / 2), Math.ceil(length / 3)].find(fits) ?? Math.ceil(Math.sqrt(length))
  );
}

/** The plan for the samples from `from` up to `to`. */
export function slicePlan(plan: Plan, from: number, to: number): Plan {
  if (plan.rows) {
    // A copy, since a view would take all the rows to a worker thread.
    const [start, end] = [from * rowLength(plan), to * rowLength(plan)];
    return end - start === plan.rows.length ? plan : { ...plan, rows: plan.rows.slice(start, end) };
  }
  return plan.values.length > 1 ? { ...plan, values: plan.values.slice(from, to) } : plan;
}

export function bytesPerPack({ shape, sizes }: Pick<Plan, 'shape' | 'sizes'>, lanes: number): number {
  return bytesOf(sum(Object.values(sizes)), { lanes, precision: shape.precision });
}

const bytesOf = (reals: number, { lanes, precision }: Pick<Device, 'lanes' | 'precision'>): number =>
  reals * lanes * FORMATS[precision].bytes;

/** The calls for the periods from `from` up to `to`, none over more than `longest`. */
export function splitLaunches<Entry extends string>(
  entry: Entry,
  from: number,
  to: number,
  longest: number,
): Launch<Entry>[] {
  const starts = tabulate(Math.ceil((to - from) / longest), (piece) => from + piece * longest);
  return starts.map((start) => ({ entry, from: start, to: Math.min(start + longest, to) }));
}

/** The calls that filter and smooth a pack, in order, none over more than `longest` periods. */
export function listLaunches({ length, segment }: Settings, longest: number): Launch[] {
  const launches = [splitLaunches<Direction>('forward', 0, length, longest)];
  for (let to = length; segment > 0 && to > 0;) {
    const from = Math.floor((to - 1) / segment) * segment;
    // The last segment is still on the tape. The others are filtered again from their checkpoints.
    if (to < length) launches.push(splitLaunches('forward', from, to, longest));
    launches.push(splitLaunches<Direction>('backward', from, to, longest).reverse());
    to = from;
  }
  return launches.flat();
}

/** A rough count for one sample, to size batches and launches by. */
export function multiplicationsPerPeriod({ shape, settings }: Plan): number {
  if (shape.hamilton)
    return (shape.gradient ? 2 : 1) * shape.hamilton.histories * (60 + 4 * shape.observables ** 2);
  const rows = shape.carried + shape.observables + (shape.variances ? shape.outputs : 0);
  const passes = (shape.gradient ? 3 : 1) + (shape.variances ? 1 : 0.3) * shape.estimates.length;
  const pairs = settings.mixtures * settings.futures * (200 + shape.carried ** 3);
  return settings.histories * ((500 + rows ** 3) * passes + costOfFormulas(shape)) + pairs;
}
