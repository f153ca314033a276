// How much goes into a work-group, a launch and a batch, on each kind of device.
import { sum } from '../../../numerics/linear-algebra.js';
import { MEGABYTE } from '../../../runtime/sizes.js';
import type { Program } from '../../codegen/builder.js';
import type { WorkItemMapping } from '../../codegen/emit-c.js';
import { inTeams, PARTS } from '../../codegen/teams/index.js';
import type { Device } from '../../fused/host/plan.js';
import { memoryBudget } from '../../memory.js';
import { FORMATS, type Precision } from '../../precision.js';
import type { OpenclDevice } from './devices.js';

/** Sixteen doubles fill one memory transaction. */
const GPU_LANES = 16;
const GPU_GROUP_ITEMS = 256;
/** Work-items run in lockstep in warps of so many, so at least so many should have the same part of a leg. */
const WARP = 32;
/** A memory transaction moves at least so many bytes, so a work-group's lanes should fill them. */
const SECTOR_BYTES = 32;
/** This is what NVIDIA gives one work-group, about half of a compute unit's. More would leave no room for a second group. */
const MOST_LOCAL_BYTES = 48 * 1024;
/** This is left for the table's settings, and for the little that a driver keeps for itself. */
const SPARE_LOCAL_BYTES = 192;
/** The dynamics are kept in local memory if they take at most this share of it. */
const RESIDENT_SHARE = 1 / 4;
/** A compute unit hides the wait for memory behind other groups. More than this gain nothing. */
const GROUPS_PER_UNIT = 8;
/** The whole tape is kept only where it leaves room for this many. */
const LEAST_GROUPS_PER_UNIT = 2;
/** Each waits on one of Node's four background threads, and files need the fourth. */
const MOST_QUEUES = 3;
/**
 * A launch's work for each compute unit. It takes a tenth of a second on a GPU that is slow at doubles, and display
 * watchdogs allow two seconds.
 */
const GPU_LAUNCH_MULTIPLICATIONS = 1e8;
const GPU_ITEM_MULTIPLICATIONS = 2e7;
const GPU_HOST_BYTES = 128 * MEGABYTE;
/** The most memory that is taken on a GPU which has none but the host's. */
const GPU_SHARED_BYTES = 768 * MEGABYTE;
/** The tape's share of a batch's memory. The rest holds the samples and the estimates. */
const TAPE_SHARE = 2 / 3;

/** Every thread holds tapes of its own. Computing one again adds about a third to the time. */
const CPU_TAPE_BYTES = 96 * MEGABYTE;
/** A launch's work for one pack. It takes about a tenth of a second, so that a run can be cancelled soon. */
const CPU_LAUNCH_MULTIPLICATIONS = 3e8;
const CPU_BATCH_BYTES = 192 * MEGABYTE;
const CPU_PACKS_PER_THREAD = 4;

/** The memory that may be held with earlier buffers, as a multiple of the budget for one batch. */
const WITH_EARLIER_BUFFERS = 1.5;

/** Indices within a pack are 32-bit. */
const MOST_PACK_BYTES = 2 ** 32;

export interface SizingOptions {
  readonly layout: WorkItemMapping;
  readonly precision: Precision;
  /** The threads that a CPU device may use. */
  readonly threads: number;
  /** The most bytes of one pack's tape, in place of what the device's memory allows. */
  readonly tapeBytes?: number;
}

/** What one pack takes. */
export interface PackNeeds {
  /** The bytes that a pack needs in each of the device's buffers. */
  readonly buffers: readonly number[];
  readonly hostBytes: number;
  /** The multiplications for one sample in the longest period. */
  readonly multiplications: number;
}

/** Work-items along each side of a work-group. */
export interface Group {
  readonly width: number;
  readonly height: number;
  /** The members of a team. */
  readonly depth: number;
}

/** What a compiled program asks of a work-group. */
export interface GroupNeeds {
  readonly lanes: number;
  /** The most work-items that its kernels allow. */
  readonly largestGroup: number;
  /** It takes so much local memory for the whole group, and for each team. */
  readonly residentBytes: number;
  readonly exchangeBytes: number;
}

const powerOfTwoWithin = (most: number): number => 2 ** Math.floor(Math.log2(Math.max(1, most)));

export class Sizing {
  readonly lanes: number;
  /** The memory for one batch. */
  readonly budget: number;
  private readonly gpu: boolean;
  readonly localBytes: number;

  constructor(
    private readonly device: OpenclDevice,
    private readonly options: SizingOptions,
  ) {
    this.gpu = options.layout === 'gpu';
    this.localBytes = Math.min(device.localBytes, MOST_LOCAL_BYTES) - SPARE_LOCAL_BYTES;
    const vectorLanes = [16, 8, 4, 2].find((lanes) => lanes <= device.vectorWidths[options.precision]) ?? 1;
    this.lanes = this.gpu ? GPU_LANES : vectorLanes;
    const ofHost = Math.min(memoryBudget(), this.gpu ? GPU_SHARED_BYTES : Infinity);
    this.budget = Math.min(device.memoryBytes / 2, device.sharesHostMemory ? ofHost : Infinity);
  }

  /** How many passes run at once: as many as it takes to fill a GPU. */
  queues(samples: number, passes: number): number {
    const filling = Math.floor((GROUPS_PER_UNIT * this.device.computeUnits) / this.packsOf(samples));
    return this.gpu ? Math.max(1, Math.min(filling, passes, MOST_QUEUES)) : 1;
  }

  planner(samples: number, queues: number = 1): Device {
    const { largestBufferBytes, memoryBytes, computeUnits } = this.device;
    const packs = Math.min(this.packsOf(samples), LEAST_GROUPS_PER_UNIT * computeUnits);
    const gpuTapeBytes = Math.min((TAPE_SHARE * this.budget) / queues, largestBufferBytes) / packs;
    const packBytes = Math.min(largestBufferBytes, memoryBytes / 2, MOST_PACK_BYTES);
    return {
      precision: this.options.precision,
      lanes: this.lanes,
      sharing: !this.gpu,
      broadcasts: true,
      tapeBytes: this.options.tapeBytes ?? Math.min(this.gpu ? gpuTapeBytes : CPU_TAPE_BYTES, packBytes / 2),
      packBytes,
    };
  }

  packsPerBatch(samples: number, { buffers, hostBytes, multiplications }: PackNeeds): number {
    const { computeUnits, largestBufferBytes } = this.device;
    const bytes = sum(buffers);
    const limits = [this.budget / bytes, largestBufferBytes / Math.max(...buffers)];
    const within = (...more: number[]): number => Math.max(1, Math.floor(Math.min(...limits, ...more)));
    if (!this.gpu) {
      // A CPU device runs a work-group on one thread, so the groups in a launch are the threads that it takes.
      const { threads } = this.options;
      const fitting = Math.min(CPU_PACKS_PER_THREAD, Math.floor(CPU_BATCH_BYTES / (threads * bytes)));
      return within(threads * (threads < computeUnits ? 1 : Math.max(1, fitting)));
    }
    const most = within(
      GROUPS_PER_UNIT * computeUnits,
      GPU_HOST_BYTES / hostBytes,
      (GPU_LAUNCH_MULTIPLICATIONS * computeUnits) / (multiplications * GPU_LANES),
    );
    // In equal batches, since a remnant would leave most of the device idle.
    const packs = this.packsOf(samples);
    return Math.ceil(packs / Math.ceil(packs / most));
  }

  /** What the buffers of earlier batches may keep, so that with this one's the device is not full. */
  spareBeside(packs: number, { buffers }: PackNeeds): number {
    return WITH_EARLIER_BUFFERS * this.budget - packs * sum(buffers);
  }

  /** Fits the filter's program to a GPU's local memory, where a warp of teams should find room beside the dynamics. */
  fit(program: Program): Program {
    if (!this.gpu) return program;
    const reals = this.localBytes / FORMATS[program.precision].bytes;
    const resident = (program.resident?.size ?? 0) <= RESIDENT_SHARE * reals ? program.resident : undefined;
    const room = Math.floor((reals - (resident?.size ?? 0)) / WARP);
    // An exchange is padded to an odd size.
    return inTeams({ ...program, resident }, (room - 1) | 1);
  }

  /** Chooses the work-group for so many packs, with at most so many items in a phase. It changes no digit. */
  group(needs: GroupNeeds, items: number, packs: number): Group {
    if (!this.gpu) return { width: 1, height: 1, depth: 1 };
    const { lanes, residentBytes, exchangeBytes } = needs;
    const { tallestGroup, computeUnits } = this.device;
    const most = Math.min(needs.largestGroup, GPU_GROUP_ITEMS);
    if (exchangeBytes === 0) {
      const width = Math.min(lanes, powerOfTwoWithin(most));
      return { width, height: Math.min(items, Math.floor(most / width), tallestGroup), depth: 1 };
    }

    const fitting = (this.localBytes - residentBytes) / exchangeBytes;
    const teams = powerOfTwoWithin(Math.min(fitting, WARP, most));
    const narrowest = SECTOR_BYTES / FORMATS[this.options.precision].bytes;
    const width = Math.min(lanes, teams, Math.max(narrowest, powerOfTwoWithin(teams / items)));
    const height = Math.min(items, teams / width, tallestGroup);
    // A team is as large as it must be to keep a compute unit busy, with the groups that there are and that fit on it.
    const groups = Math.min(
      Math.ceil((packs * lanes) / width / computeUnits),
      Math.floor((2 * this.localBytes) / (residentBytes + width * height * exchangeBytes)),
    );
    const wanted = 2 ** Math.round(Math.log2(GPU_GROUP_ITEMS / (groups * width * height)));
    return { width, height, depth: powerOfTwoWithin(Math.min(PARTS, wanted, most / (width * height))) };
  }

  /** `multiplications` are for one sample and period, and `items` work-items share them. */
  periodsPerLaunch(multiplications: number, packs: number, items: number): number {
    const most = this.gpu
      ? Math.min(
          (GPU_LAUNCH_MULTIPLICATIONS * this.device.computeUnits) / (GPU_LANES * packs),
          GPU_ITEM_MULTIPLICATIONS * items,
        )
      : CPU_LAUNCH_MULTIPLICATIONS;
    return Math.max(1, Math.floor(most / multiplications));
  }

  packsOf(samples: number): number {
    return Math.ceil(samples / this.lanes);
  }
}
