import type { Engine } from '../../engine.js';
import { openBackend } from './backend.js';
import type { TensorOptions } from './dispatch.js';

/** TensorFlow.js loads only once there is a back end to use: `auto` asks here for a GPU on most runs. */
export async function openTensorEngine(options: TensorOptions): Promise<Engine> {
  const backend = await openBackend(options);
  const { tensorEngineOn } = await import('./dispatch.js');
  return tensorEngineOn(backend, options);
}
