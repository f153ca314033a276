import { workerData } from 'piscina';
import type { EngineOptions } from '../../kernels/engine.js';
import { openEngine } from '../../kernels/selection/choose.js';
import { lazy } from '../../runtime/lazy.js';
import type { SampleFit } from './fit.js';
import { createFitter, type FitTask } from './fitter.js';

const fitter = lazy(async () => createFitter(await openEngine(workerData as EngineOptions)));

export default async function fit(task: FitTask): Promise<SampleFit[]> {
  return (await fitter())(task);
}
