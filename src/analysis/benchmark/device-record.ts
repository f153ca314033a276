// What it takes to quote a device's speed beside others': its maker and driver, its accuracy, and a common yardstick.
import type { Engine, SweepTask } from '../../kernels/engine.js';
import { errorOnKnownAnswer } from '../../kernels/selection/known-answer.js';
import { describeMachine, type MachineFacts } from '../../kernels/selection/machine.js';
import { usingEngine } from '../../kernels/selection/using-engine.js';
import { sweep } from '../../kernels/sweeps/host.js';
import { alternate, secondsOf, type Trial } from './timing.js';

export interface DeviceRecord {
  readonly date: string;
  readonly machine: MachineFacts;
  /** The largest error on a small problem that is solved exactly. */
  readonly largestError: number;
  /** Medians for drawing, filtering and scoring the samples, as an experiment does. */
  readonly experiment: {
    readonly seconds: number;
    /** The seconds that `wasm` takes in float64, on as many threads. */
    readonly wasmSeconds: number;
  };
}

async function warmedUp(engine: Engine, task: SweepTask): Promise<Trial> {
  await sweep(engine, task);
  return () => secondsOf(() => sweep(engine, task));
}

export async function recordDevice(
  engine: Engine,
  task: SweepTask,
  { rounds, threads }: { readonly rounds: number; readonly threads?: number },
): Promise<DeviceRecord> {
  const isWasm = engine.info.name === 'wasm' && engine.info.precision === 'float64';
  const medians = await usingEngine({ engine: isWasm ? engine : 'wasm', threads }, async (wasm) => {
    const trials = new Map<Engine, Trial>();
    for (const own of new Set([engine, wasm])) trials.set(own, await warmedUp(own, task));
    const seconds = await alternate(trials, rounds);
    return { seconds: seconds.get(engine)!, wasmSeconds: seconds.get(wasm)! };
  });
  return {
    date: new Date().toISOString().slice(0, 10),
    machine: await describeMachine(engine.info),
    largestError: await errorOnKnownAnswer(engine),
    experiment: medians,
  };
}
