import * as tf from '@tensorflow/tfjs-core';
import type { FilterOutput, FilterTask, ScoreOutput, Truth } from '../../engine.js';
import { scoreEstimates } from '../../scoring.js';
import type { Backend } from './backend.js';
import { TensorBatch } from './recursions/batch.js';
import { segmentLength, type Budget } from './budget.js';
import type { TensorLayout } from './recursions/layout.js';
import { outputOf } from './recursions/output.js';
import { Recursions, type SeriesName } from './recursions/passes.js';

/** One batch's work. Without its signal it is plain data, and can cross to a worker thread. */
export interface Job {
  readonly task: FilterTask;
  readonly layout: TensorLayout;
  readonly budget: Budget;
  readonly truth?: Truth;
}

async function filterBatch(batch: TensorBatch, budget: Budget): Promise<FilterOutput> {
  const recursions = new Recursions(batch, segmentLength(batch.task, batch.layout, budget));
  try {
    await recursions.run();
    const rows = new Map<SeriesName, Float32Array[]>();
    for (const [name, series] of recursions.series) rows.set(name, await series.read());
    return outputOf(batch, (name) => rows.get(name) ?? []);
  } finally {
    recursions.dispose();
  }
}

/** Gives scores where the job has a truth, and estimates otherwise. */
export async function runJob(job: Job, backend: Backend): Promise<FilterOutput | ScoreOutput> {
  // The back end is a global of TensorFlow.js, which the program around us may use too.
  if (tf.getBackend() !== backend.name) await tf.setBackend(backend.name);
  const batch = new TensorBatch(job.task, job.layout, backend.gpu);
  try {
    const output = await filterBatch(batch, job.budget);
    return job.truth ? scoreEstimates(job.task, output, job.truth) : output;
  } finally {
    batch.dispose();
  }
}
