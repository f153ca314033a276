import { Machine, type Job, type JobOutput } from '../processor/machine.js';
import type { WasmKernel } from './compile.js';
import { WasmRuntime } from './runtime.js';

const machine = new Machine(new WasmRuntime());

export default function runBatch(batch: Job<WasmKernel>): Promise<JobOutput> {
  return machine.run(batch);
}
