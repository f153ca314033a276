import type { BatchOutcome } from '../../engine.js';
import { Machine, type ProcessorBatch } from '../processor/machine.js';
import type { WasmKernel } from './compile.js';
import { WasmRuntime } from './runtime.js';

const machine = new Machine(new WasmRuntime());

export default function runBatch(batch: ProcessorBatch<WasmKernel>): Promise<BatchOutcome> {
  return machine.run(batch);
}
