import { loadKoffi } from '../koffi.js';
import { Machine, type Job, type JobOutput } from '../processor/machine.js';
import { NativeRuntime, type NativeKernel } from './runtime.js';

const machine = new Machine(new NativeRuntime(await loadKoffi()));

export default function runBatch(batch: Job<NativeKernel>): Promise<JobOutput> {
  return machine.run(batch);
}
