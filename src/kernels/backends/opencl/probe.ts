// A driver is foreign code, which may crash or hang and take its process with it. So another process tries it first,
// within a time limit, and this one loads the driver only if all went well there.
import { fork } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import {
  CancelledError,
  EngineUnavailableError,
  InputError,
  throwIfCancelled,
} from '../../../runtime/errors.js';
import { privateCache } from '../../../runtime/files/cache.js';
import { writeToOwnCache } from '../../../runtime/files/outputs.js';
import { fingerprint } from '../../../runtime/fingerprint.js';
import { packageVersion } from '../../../runtime/package.js';
import { EngineFailedError } from '../../failures.js';
import type { Precision } from '../../precision.js';
import type { DeviceFacts, ProbeOutcome } from './devices.js';

const USUAL_SECONDS = 20;
const MOST_SECONDS = 3600;
/** That a machine has no GPU is remembered for so long, since finding it out takes a tenth of a short run. */
const REMEMBERED_MS = 3_600_000;
/** These variables decide which drivers load, and which devices they show. */
const DRIVER_VARIABLES =
  /^(OCL|OPENCL|POCL|CUDA|GPU_|ROC|HIP_|HSA_|ZE_|RUSTICL|LD_|SLURM_JOB|REGIMELAB_OPENCL)/;

export interface ProbeOptions {
  readonly precision?: Precision;
  /** Whether only a GPU is of interest. No other device is then tried. */
  readonly requireGpu?: boolean;
  readonly signal?: AbortSignal;
}

const outcomes = new Map<string, ProbeOutcome>();

/** Lists the devices, of which the one that would be chosen has run a kernel. It does not load the driver here. */
export async function probeDevices(options: ProbeOptions): Promise<readonly DeviceFacts[]> {
  const { precision = 'float64', requireGpu = false, signal } = options;
  const setUp = describeSetUp(precision);
  const key = `${setUp} ${requireGpu}`;
  let outcome =
    outcomes.get(`${setUp} false`) ?? outcomes.get(key) ?? (requireGpu ? recall(setUp) : undefined);
  if (!outcome) {
    outcome = await runProbe([precision, String(requireGpu)], signal);
    outcomes.set(key, outcome);
    await remember(setUp, outcome);
  }
  if ('fault' in outcome) throw new EngineFailedError(outcome.fault);
  if ('cure' in outcome) throw new EngineUnavailableError(outcome.reason, outcome.cure);
  return outcome.devices;
}

function timeLimit(): number {
  const given = process.env.REGIMELAB_OPENCL_PROBE_SECONDS?.trim();
  const seconds = given ? Number(given) : USUAL_SECONDS;
  if (seconds > 0 && seconds <= MOST_SECONDS) return seconds;
  throw new InputError(
    `REGIMELAB_OPENCL_PROBE_SECONDS: expected a number above 0 and up to ${MOST_SECONDS}, got "${given}".`,
  );
}

function runProbe(words: readonly string[], signal?: AbortSignal): Promise<ProbeOutcome> {
  throwIfCancelled(signal);
  const seconds = timeLimit();
  // Only the source needs this process's options, which hold the loader for TypeScript.
  const fromSource = import.meta.url.endsWith('.ts');
  const child = fork(new URL(fromSource ? './worker.ts' : './worker.js', import.meta.url), words, {
    execArgv: fromSource ? undefined : [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  let [timer, cancel]: [NodeJS.Timeout?, (() => void)?] = [];
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);

  return new Promise<ProbeOutcome>((resolve, reject) => {
    let sent: ProbeOutcome | undefined;
    timer = setTimeout(() => {
      const cure = 'REGIMELAB_OPENCL_PROBE_SECONDS gives it longer.';
      resolve({ fault: `The OpenCL driver did not answer within ${seconds} s. ${cure}` });
    }, 1000 * seconds);
    signal?.addEventListener('abort', (cancel = (): void => reject(new CancelledError())));
    child.on('message', (outcome: ProbeOutcome) => (sent = outcome));
    child.on('error', ({ message }) =>
      resolve({ fault: `No process could start to try OpenCL: ${message}.` }),
    );
    child.on('close', (code, cause) => {
      // A terminal sends Ctrl-C to both processes.
      if (cause === 'SIGINT') reject(new CancelledError());
      else if (sent && code === 0) resolve(sent);
      else
        resolve({ fault: `The OpenCL driver crashed when it was tried (${cause ?? `exit code ${code}`}).` });
    });
  }).finally(() => {
    clearTimeout(timer);
    if (cancel) signal?.removeEventListener('abort', cancel);
    process.off('exit', kill);
    kill();
    // A process that is stuck inside a driver may outlive even that.
    if (child.connected) child.disconnect();
    child.unref();
  });
}

/** The host counts, since a cluster's nodes share a home folder. */
function describeSetUp(precision: Precision): string {
  const variables = Object.entries(process.env).filter(([name]) => DRIVER_VARIABLES.test(name));
  const installed = changedAt(process.env.OCL_ICD_VENDORS || '/etc/OpenCL/vendors');
  return fingerprint([packageVersion(), hostname(), precision, variables.sort(), installed]);
}

function changedAt(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return 0;
  }
}

const lacksGpu = (outcome: ProbeOutcome): boolean =>
  'cure' in outcome || ('devices' in outcome && !outcome.devices.some(({ gpu }) => gpu));

function recall(setUp: string): ProbeOutcome | undefined {
  const folder = privateCache('timings');
  if (!folder || Math.abs(Date.now() - changedAt(join(folder, setUp))) > REMEMBERED_MS) return undefined;
  try {
    const outcome = JSON.parse(readFileSync(join(folder, setUp), 'utf8')) as ProbeOutcome;
    return lacksGpu(outcome) ? outcome : undefined;
  } catch {
    return undefined;
  }
}

/** Where the cache is read-only, the next run probes again. */
async function remember(setUp: string, outcome: ProbeOutcome): Promise<void> {
  const folder = privateCache('timings');
  if (folder) await writeToOwnCache(join(folder, setUp), JSON.stringify(outcome)).catch(() => {});
}
