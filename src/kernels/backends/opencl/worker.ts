// The process that `probe.ts` starts. It lists the devices, runs a tiny kernel on the one that would be chosen, and
// sends what it found to its parent.
import { EngineUnavailableError, RegimelabError } from '../../../runtime/errors.js';
import { EngineFailedError } from '../../failures.js';
import type { Precision } from '../../precision.js';
import { Context } from './context.js';
import { chooseDevice, listDevices, type OpenclDevice, type ProbeOutcome } from './devices.js';
import { loadLibrary } from './library.js';

const ITEMS = 4;
const SOURCE = '__kernel void probe(__global int *own) { own[get_global_id(0)] = get_global_id(0) + 1; }';

async function tryKernel(device: OpenclDevice): Promise<void> {
  const context = new Context(await loadLibrary(), device);
  const kernels = context.build(SOURCE, ['probe']);
  const [queue, kernel, values] = [context.queue(), kernels.get('probe')!, new Int32Array(ITEMS)];
  const buffer = queue.buffer('own', values.byteLength);
  queue.write(buffer, values);
  queue.setArguments(kernel, [buffer]);
  queue.launch(kernel, ITEMS, 1, 1);
  await queue.read(buffer, values);
  context.release(kernels);
  await context.close();
}

async function probe(precision: Precision, requireGpu: boolean): Promise<ProbeOutcome> {
  let devices: OpenclDevice[] | undefined;
  try {
    devices = await listDevices(precision);
    await tryKernel(chooseDevice(devices, requireGpu));
  } catch (error) {
    if (error instanceof EngineFailedError) return { fault: error.fault };
    if (!(error instanceof RegimelabError)) throw error;
    // Where there are devices, the parent chooses among them again, and so meets the same refusal.
    if (!devices && error instanceof EngineUnavailableError)
      return { reason: error.reason.slice(0, -error.cure.length - 1), cure: error.cure };
  }
  // Handles mean nothing in another process, and cannot be sent.
  return {
    devices: (devices ?? []).map((device) => ({ ...device, handle: undefined, platform: undefined })),
  };
}

const [precision, requireGpu] = process.argv.slice(2);
process.send!(await probe(precision as Precision, requireGpu === 'true'), () => process.exit(0));
