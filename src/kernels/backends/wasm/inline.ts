// The fused filter on the calling thread, for a small task whose answer is needed before any engine is open.
import type { FilterOutput, FilterTask } from '../../engine.js';
import { readResults, writeInputs } from '../../fused/host/lanes.js';
import { listLaunches, planTask } from '../../fused/host/plan.js';
import { emptyFilterOutput } from '../../outputs.js';
import { arrangeFilter } from '../processor/arrangement.js';
import { WasmRuntime } from './runtime.js';
import { DEVICE, kernelFor, PACK } from './stepping.js';

const TAPE_BYTES = 2 ** 26;

/** Filters a task of one sample on this thread. */
export function filterInline(task: FilterTask): FilterOutput {
  const plan = planTask(task, { ...DEVICE, tapeBytes: TAPE_BYTES });
  const { entries, memories } = arrangeFilter(new WasmRuntime(), kernelFor(plan.shape), plan, PACK.lanes);
  writeInputs(memories, plan, task, PACK);
  for (const { entry, from, to } of listLaunches(plan.settings, task.length)) entries[entry](from, to);
  const output = emptyFilterOutput(task, plan.shape.regimes);
  return { ...output, failures: readResults(output, memories.results, plan, task, PACK) };
}
