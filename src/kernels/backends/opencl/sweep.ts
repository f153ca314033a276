// A sweep on the device: keys go up, the samples stay there through all passes, and sums come down.
import type { LimitFunction } from 'p-limit';
import { sum, tabulate } from '../../../numerics/linear-algebra.js';
import { subtreeSize, type PartialSum } from '../../../numerics/pairwise.js';
import type { PreparedSweep } from '../../batched-engine.js';
import type { PassOutput, SweepTask } from '../../engine.js';
import { multiplicationsPerPeriod, splitLaunches } from '../../fused/host/plan.js';
import { MEMORIES } from '../../fused/recursions/workspace.js';
import type { DrawPlan } from '../../fused/sampling/draw-plan.js';
import { writeKeys } from '../../fused/sampling/keys.js';
import { FILTER_MEMORIES, SAMPLE_MEMORIES } from '../../fused/sampling/lane.js';
import { parametersOf, uniformsOf, type PassPlan } from '../../fused/sampling/pass-plan.js';
import {
  multiplicationsPerStep,
  scoringPerPeriod,
  type SweepPlan,
  type SweepPlanner,
} from '../../fused/sampling/plan.js';
import type { SamplingEntry } from '../../fused/sampling/program.js';
import { readSums } from '../../fused/sampling/sums.js';
import { inBatches } from '../../tasks.js';
import { filterBytes, type Launchable, type Launcher, type Run } from './launcher.js';
import type { Handle } from './library.js';
import type { Queue } from './queue.js';
import type { PackNeeds } from './sizing.js';

const REAL_BYTES = Float64Array.BYTES_PER_ELEMENT;

type Memories = Record<string, ReturnType<Run['memory']>>;

/** Batches share the device's buffers, so each waits `inTurn` for the one before. */
export function prepareSweep(
  launcher: Launcher,
  planner: SweepPlanner,
  inTurn: LimitFunction,
  task: SweepTask,
): PreparedSweep | undefined {
  const { context, sizing } = launcher;
  const queues = task.timed ? 1 : sizing.queues(task.samples, task.passes.length);
  const plan = planner.plan(task, sizing.planner(task.samples, queues));
  if (!plan) return undefined;

  const sampler = launcher.samplingProgram(plan.draws.shape);
  const needs = (count: number): PackNeeds => needsOf(plan, launcher, sampler, count);
  // Where memory is short it goes to more samples, and not to more passes at once.
  const packs = sizing.packsPerBatch(task.samples, needs(1));
  let atOnce = queues;
  while (atOnce > 1 && packs * sum(needs(atOnce).buffers) > sizing.budget) atOnce--;
  return {
    batches: { size: packs * sizing.lanes },
    run: (from, to, take) =>
      inTurn(async () => {
        context.keepAtMost(sizing.spareBeside(packs, needs(atOnce)));
        const batch = new DeviceSweep(
          launcher,
          sampler,
          plan.draws,
          task.first + from,
          to - from,
          task.signal,
        );
        await batch.draw();
        const idle = tabulate(atOnce, (index) => context.queue(index));
        // The costliest first, so that the queues end together.
        const order = [...plan.passes.entries()].sort(([, a], [, b]) => costOf(b) - costOf(a));
        await inBatches(order.length, { size: 1, atOnce }, async (at) => {
          const [[index, pass], queue] = [order[at], idle.shift() as Queue];
          take(index, await batch.score(queue, pass));
          idle.push(queue);
        });
      }),
  };
}

const costOf = ({ filter }: PassPlan): number => multiplicationsPerPeriod(filter) * filter.settings.length;

/** Each queue has buffers of its own, which grow to suit every pass. */
function needsOf(
  { draws, passes }: SweepPlan,
  launcher: Launcher,
  sampler: Launchable,
  queues: number,
): PackNeeds {
  const { lanes } = draws.shape;
  const most = (valueOf: (pass: PassPlan) => number): number => Math.max(...passes.map(valueOf));
  const sums = most((pass) => pass.sizes.sums * lanes * REAL_BYTES);
  const ofQueue = [
    ...MEMORIES.map((name) => most(({ filter }) => filterBytes(filter, name, lanes))),
    Math.max(
      sampler.scratchBytes,
      most(({ filter }) => launcher.filterProgram(filter).scratchBytes),
    ),
    sums,
    ...(['normalised', 'pooled'] as const).map((name) =>
      most(({ sizes }) => sizes[name] * lanes * REAL_BYTES),
    ),
  ];
  return {
    buffers: [
      ...SAMPLE_MEMORIES.map((name) => draws.sizes[name] * lanes * REAL_BYTES),
      ...tabulate(queues, () => ofQueue).flat(),
    ],
    hostBytes: queues * (sums + most(({ filter }) => filterBytes(filter, 'uniforms', lanes))),
    multiplications: most(({ filter }) => multiplicationsPerPeriod(filter)),
  };
}

class DeviceSweep {
  private readonly packs: number;
  private readonly lanes: number;
  /** The samples that were drawn. They lie in buffers of the first queue, which the others only read. */
  private readonly drawn: Memories = {};

  constructor(
    private readonly launcher: Launcher,
    private readonly sampler: Launchable,
    private readonly draws: DrawPlan,
    private readonly first: number,
    private readonly samples: number,
    private readonly signal?: AbortSignal,
  ) {
    this.packs = launcher.sizing.packsOf(samples);
    this.lanes = draws.shape.lanes;
    for (const name of SAMPLE_MEMORIES)
      this.drawn[name] = this.memory(launcher.context.queue(), name, draws.sizes[name]);
  }

  draw(): Promise<void> {
    const { draws, first, packs, lanes } = this;
    const { context } = this.launcher;
    const queue = context.queue();
    return queue.transferring(context.staging, async ({ borrow, upload }) => {
      const keys = borrow(draws.sizes.keys * packs * lanes);
      writeKeys(keys, draws, { first, count: packs, lanes }, this.samples);
      queue.write(this.drawn.keys[0], keys);
      const inputs = { table: upload('samplingTable', draws.table), values: upload('values', draws.values) };
      await this.sample(queue, 'draw', draws.steps, multiplicationsPerStep(draws), inputs, {});
      await queue.finish();
    });
  }

  score(queue: Queue, pass: PassPlan): Promise<PassOutput> {
    const { launcher, packs, lanes, signal } = this;
    const { filter } = pass;
    const start = performance.now();
    return queue.transferring(launcher.context.staging, async ({ borrow, upload }) => {
      const memories: Memories = {
        sums: this.memory(queue, 'sums', pass.sizes.sums),
        normalised: this.memory(queue, 'normalised', pass.sizes.normalised),
      };
      for (const name of FILTER_MEMORIES) {
        memories[name] = [
          queue.buffer(name, filterBytes(filter, name, packs * lanes)),
          filter.sizes[name] * lanes,
        ];
      }
      const inputs = { table: upload('samplingTable', pass.table), values: upload('values', pass.values) };
      const sample = (entry: SamplingEntry): Promise<void> =>
        this.sample(queue, entry, filter.settings.length, scoringPerPeriod(pass), inputs, memories);

      upload('parameters', parametersOf(pass, lanes));
      if (filter.shape.resamples)
        upload('uniforms', uniformsOf(pass, this.draws.seed, { first: this.first, count: packs, lanes }));
      await sample('feed');
      await launcher.filter(queue, filter, { packs, table: upload('table', filter.table), signal });
      await sample('score');
      const pooled = await this.pool(queue, pass, inputs, memories);
      const sums = borrow(pass.sizes.sums * packs * lanes);
      await queue.read(memories.sums[0], sums);
      return {
        ...readSums(sums, pass, this.samples, lanes),
        pooled,
        seconds: (performance.now() - start) / 1000,
      };
    });
  }

  /** Each pack sums its own samples, and the packs' sums are folded into one, which alone comes down. */
  private async pool(
    queue: Queue,
    pass: PassPlan,
    inputs: Record<'table' | 'values', Handle>,
    memories: Memories,
  ): Promise<PartialSum[]> {
    if (!pass.pooled) return [];
    const { launcher, packs, signal } = this;
    const { stretches, size } = pass.pooled;
    const share = Math.ceil(size / packs);
    const buffer = queue.buffer('pooled', packs * packs * share * REAL_BYTES);
    const multiplications = (scoringPerPeriod(pass) * pass.filter.settings.length) / stretches;
    await this.sample(queue, 'pool', stretches, multiplications, inputs, {
      ...memories,
      pooled: [buffer, packs * share],
    });
    await launcher.launch(queue, {
      program: this.sampler,
      packs,
      table: inputs.table,
      memory: (name) => [buffer, name === 'pooled' ? share : 0],
      launches: [{ entry: 'fold', from: packs, to: share }],
      periodsPerLaunch: 1,
      signal,
    });
    const values = new Float64Array(size);
    await queue.read(buffer, values);
    return [{ from: 0, size: subtreeSize(packs) * this.lanes, values }];
  }

  /** The sampling program has one lane, which holds a whole pack. */
  private memory(queue: Queue, name: string, size: number): Memories[string] {
    return [queue.buffer(name, size * this.packs * this.lanes * REAL_BYTES), size * this.lanes];
  }

  private sample(
    queue: Queue,
    entry: SamplingEntry,
    periods: number,
    multiplications: number,
    { table, values }: Record<'table' | 'values', Handle>,
    own: Memories,
  ): Promise<void> {
    const { launcher, packs, signal } = this;
    const periodsPerLaunch = launcher.sizing.periodsPerLaunch(multiplications, packs, 1);
    const memories: Memories = { values: [values, 0], ...this.drawn, ...own };
    return launcher.launch(queue, {
      program: this.sampler,
      packs,
      table,
      // Drawing touches no pass's memory.
      memory: (name) => memories[name] ?? [queue.buffer(name, 0), 0],
      launches: splitLaunches(entry, 0, periods, periodsPerLaunch),
      periodsPerLaunch,
      signal,
    });
  }
}
