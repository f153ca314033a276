import type { BatchOutcome } from '../../engine.js';
import { Machine, type WasmBatch } from './machine.js';

const machine = new Machine();

export default function runBatch(batch: WasmBatch): Promise<BatchOutcome> {
  return machine.run(batch);
}
