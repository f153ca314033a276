import type { BatchOutcome } from '../../engine.js';
import { Machine, type Batch } from './machine.js';

const machine = new Machine();

export default function runBatch(batch: Batch): Promise<BatchOutcome> {
  return machine.run(batch);
}
