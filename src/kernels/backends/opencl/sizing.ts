// How much goes into a work-group, a launch and a batch, on each kind of device.
import { MEGABYTE } from '../../../runtime/sizes.js';
import { bytesPerPack, multiplicationsPerPeriod, type Device, type Plan } from '../../fused/host/plan.js';
import { memoryBudget } from '../../memory.js';
import { FORMATS, type Precision } from '../../precision.js';
import type { OpenclDevice } from './devices.js';
import type { WorkItemLayout } from '../../codegen/emit-c.js';

/** Sixteen doubles fill one memory transaction. */
const GPU_LANES = 16;
const GPU_GROUP_ITEMS = 256;
/** About a tenth of a second on a GPU that is slow at doubles, where display watchdogs allow two. */
const GPU_LAUNCH_MULTIPLICATIONS = 2e9;
const GPU_ITEM_MULTIPLICATIONS = 2e7;
const GPU_TAPE_BYTES = 64 * MEGABYTE;
const GPU_HOST_BYTES = 128 * MEGABYTE;

/** Every thread holds tapes of its own. Computing one again adds about a third to the time. */
const CPU_TAPE_BYTES = 96 * MEGABYTE;
/** For one pack: about a tenth of a second, so that a run can be cancelled soon. */
const CPU_LAUNCH_MULTIPLICATIONS = 3e8;
const CPU_BATCH_BYTES = 192 * MEGABYTE;
const CPU_PACKS_PER_THREAD = 4;

/** Indices within a pack are 32-bit. */
const MOST_PACK_BYTES = 2 ** 32;

export interface Sizing {
  readonly packsPerBatch: number;
  readonly periodsPerLaunch: number;
  readonly groupWidth: number;
  readonly groupHeight: number;
}

export function plannerDevice(
  device: OpenclDevice,
  layout: WorkItemLayout,
  precision: Precision,
  tapeBytes?: number,
): Device {
  const vectorLanes = [16, 8, 4, 2].find((lanes) => lanes <= device.vectorWidths[precision]) ?? 1;
  return {
    precision,
    lanes: layout === 'gpu' ? GPU_LANES : vectorLanes,
    sharing: layout === 'cpu',
    broadcasts: true,
    tapeBytes: tapeBytes ?? (layout === 'gpu' ? GPU_TAPE_BYTES : CPU_TAPE_BYTES),
    packBytes: Math.min(device.largestBufferBytes, device.memoryBytes / 2, MOST_PACK_BYTES),
  };
}

export function cpuSizing(plan: Plan, device: OpenclDevice, lanes: number, threads: number): Sizing {
  // A CPU device runs a work-group on one thread, so the groups in a launch are the threads that it takes.
  const fitting = Math.floor(CPU_BATCH_BYTES / (threads * bytesPerPack(plan, lanes)));
  const perThread = threads < device.computeUnits ? 1 : Math.max(1, Math.min(CPU_PACKS_PER_THREAD, fitting));
  const bytes = Math.min(device.largestBufferBytes, device.memoryBytes / 2, memoryBudget());
  const withinMemory = Math.max(1, Math.floor(bytes / bytesPerPack(plan, lanes)));
  return {
    packsPerBatch: Math.min(threads * perThread, withinMemory),
    periodsPerLaunch: Math.ceil(CPU_LAUNCH_MULTIPLICATIONS / multiplicationsPerPeriod(plan)),
    groupWidth: 1,
    groupHeight: 1,
  };
}

/** `largestGroup` is the most work-items that the compiled kernels allow, and `scratch` their reals for each. */
export function gpuSizing(
  plan: Plan,
  device: OpenclDevice,
  samples: number,
  largestGroup: number,
  scratch: number,
): Sizing {
  const { histories } = plan.settings;
  const tallest = Math.min(
    Math.floor(Math.min(largestGroup, GPU_GROUP_ITEMS) / GPU_LANES),
    device.tallestGroup,
  );
  const groupHeight = Math.max(1, Math.min(histories, tallest));

  const { observations, transitions, intercepts, parameters, results } = plan.sizes;
  const bytesOf = (reals: number): number => reals * GPU_LANES * FORMATS[plan.shape.precision].bytes;
  const deviceBytes = bytesPerPack(plan, GPU_LANES) + bytesOf(scratch * groupHeight);
  const hostBytes = bytesOf(observations + transitions + intercepts + parameters + results);
  const perSample = multiplicationsPerPeriod(plan);
  const packs = Math.min(
    Math.ceil(samples / GPU_LANES),
    Math.min(device.largestBufferBytes, device.memoryBytes / 4) / deviceBytes,
    GPU_HOST_BYTES / hostBytes,
    GPU_LAUNCH_MULTIPLICATIONS / (perSample * GPU_LANES),
  );
  const packsPerBatch = Math.max(1, Math.floor(packs));
  const periods = Math.min(
    GPU_LAUNCH_MULTIPLICATIONS / (perSample * GPU_LANES * packsPerBatch),
    (GPU_ITEM_MULTIPLICATIONS * groupHeight) / perSample,
  );
  return {
    packsPerBatch,
    periodsPerLaunch: Math.max(1, Math.floor(periods)),
    groupWidth: GPU_LANES,
    groupHeight,
  };
}
