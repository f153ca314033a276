import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { packageVersion } from '../../runtime/package.js';
import { listDevices, type OpenclDevice } from '../backends/opencl/devices.js';
import type { EngineInfo } from '../engine.js';

/** What a figure for an engine's speed is quoted with. It names neither the user nor the host. */
export interface MachineFacts {
  readonly versions: { readonly regimelab: string; readonly node: string };
  readonly system: string;
  readonly processor: string;
  readonly cores: number;
  readonly memoryBytes: number;
  readonly openclDevice?: Pick<OpenclDevice, 'name' | 'driver' | 'computeUnits' | 'memoryBytes'>;
}

export async function describeMachine({ name, device, precision }: EngineInfo): Promise<MachineFacts> {
  const own =
    name === 'opencl' ? (await listDevices(precision)).find((one) => one.name === device) : undefined;
  return {
    versions: { regimelab: packageVersion(), node: process.versions.node },
    system: `${process.platform} ${release()} ${process.arch}`,
    processor: cpus()[0]?.model.trim() ?? 'processor',
    cores: availableParallelism(),
    memoryBytes: totalmem(),
    openclDevice: own && {
      name: own.name,
      driver: own.driver,
      computeUnits: own.computeUnits,
      memoryBytes: own.memoryBytes,
    },
  };
}
