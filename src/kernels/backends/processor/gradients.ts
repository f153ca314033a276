// Reads the gradients out of the program's memories.
import type { FilterOutput } from '../../engine.js';
import type { RealArray } from '../../precision.js';
import { GRADIENT_OF } from '../../fused/gradient/memory.js';
import type { MemoryName } from '../../fused/recursions/workspace.js';
import { rowLength, SYSTEM_MEMORIES, type Plan } from '../../fused/host/plan.js';

/** Fills in the gradients of the pack that begins at sample `first`, once its log-likelihoods have been read. */
export function readGradients(
  { gradients, logLikelihoods }: FilterOutput,
  memories: Readonly<Record<MemoryName, RealArray>>,
  plan: Plan,
  { first, lanes }: { first: number; lanes: number },
): void {
  if (!gradients) return;
  const width = rowLength(plan);
  for (let lane = 0; lane < Math.min(lanes, logLikelihoods.length - first); lane++) {
    const start = (first + lane) * width;
    let next = start;
    for (const name of SYSTEM_MEMORIES) {
      const source = memories[GRADIENT_OF[name]];
      for (let at = lane; at < source.length; at += lanes) gradients[next++] = source[at];
    }
    if (Number.isNaN(logLikelihoods[first + lane])) gradients.fill(NaN, start, next);
  }
}
