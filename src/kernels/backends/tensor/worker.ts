import type { FilterOutput, ScoreOutput } from '../../engine.js';
import { openWebAssembly } from './backend.js';
import { runJob, type Job } from './job.js';

const backend = await openWebAssembly();

export default function runOnWorker(job: Job): Promise<FilterOutput | ScoreOutput> {
  return runJob(job, backend);
}
