import type { BatchOutcome } from '../../engine.js';
import { loadKoffi } from '../koffi.js';
import { Machine, type ProcessorBatch } from '../processor/machine.js';
import { NativeRuntime, type NativeKernel } from './runtime.js';

const machine = new Machine(new NativeRuntime(await loadKoffi()));

export default function runBatch(batch: ProcessorBatch<NativeKernel>): Promise<BatchOutcome> {
  return machine.run(batch);
}
