import { EngineUnavailableError, InputError } from '../../../runtime/errors.js';
import type { Precision } from '../../precision.js';
import {
  DRIVER_CURE,
  loadLibrary,
  numberOf,
  OpenclError,
  textOf,
  type Handle,
  type Library,
} from './library.js';

const PROPERTIES = {
  type: 0x1000,
  computeUnits: 0x1002,
  workItemSizes: 0x1005,
  largestBuffer: 0x1010,
  memory: 0x101f,
  localMemory: 0x1023,
  available: 0x1027,
  compilerAvailable: 0x1028,
  name: 0x102b,
  vendor: 0x102c,
  driver: 0x102d,
  version: 0x102f,
  extensions: 0x1030,
  sharesHostMemory: 0x1035,
  floatWidth: 0x103a,
  doubleWidth: 0x103b,
} as const;

const ALL_DEVICE_TYPES = 0xffffffff;
const CPU_DEVICE_TYPE = 1 << 1;
const GPU_DEVICE_TYPE = 1 << 2;
const DEVICE_NOT_FOUND = -1;
const PLATFORM_NOT_FOUND = -1001;
const NO_DOUBLES = 'has no double precision';

export interface OpenclDevice {
  readonly handle: Handle;
  readonly platform: Handle;
  readonly name: string;
  /** The device's vendor, and the versions of OpenCL and of the driver. */
  readonly driver: string;
  readonly gpu: boolean;
  /** This is true of the processor, and of a GPU that is built into it. */
  readonly sharesHostMemory: boolean;
  /** Why the engine cannot use it, if it cannot. */
  readonly obstacle?: string;
  readonly doubles: boolean;
  readonly computeUnits: number;
  readonly memoryBytes: number;
  readonly largestBufferBytes: number;
  /** The local memory that one work-group may take. */
  readonly localBytes: number;
  /** The reals in one of its vectors. */
  readonly vectorWidths: Readonly<Record<Precision, number>>;
  /** The most work-items along a work-group's second dimension. */
  readonly tallestGroup: number;
}

/** What holds of a device in every process. */
export type DeviceFacts = Omit<OpenclDevice, 'handle' | 'platform'>;

/** What trying the driver has shown: its devices, why there is no OpenCL, or how it failed. */
export type ProbeOutcome =
  | { readonly devices: readonly DeviceFacts[] }
  | { readonly reason: string; readonly cure: string }
  | { readonly fault: string };

/** Lists the devices, with the obstacles to computing in this precision. It loads the driver: see `probe.ts`. */
export async function listDevices(precision: Precision = 'float64'): Promise<OpenclDevice[]> {
  const library = await loadLibrary();
  const faults: OpenclError[] = [];
  const devices = listHandles(library, 'clGetPlatformIDs', PLATFORM_NOT_FOUND).flatMap((platform) => {
    try {
      const handles = listHandles(library, 'clGetDeviceIDs', DEVICE_NOT_FOUND, platform, ALL_DEVICE_TYPES);
      return handles.map((handle) => describeDevice(library, platform, handle, precision));
    } catch (error) {
      // One vendor's stale runtime must not hide another's devices.
      if (!(error instanceof OpenclError)) throw error;
      faults.push(error);
      return [];
    }
  });
  if (devices.length === 0 && faults.length > 0) throw faults[0];
  return devices;
}

/** The device that `REGIMELAB_OPENCL_DEVICE` names, else the best: a GPU, a card, the most compute units. */
export function chooseDevice<Device extends DeviceFacts>(
  devices: readonly Device[],
  requireGpu: boolean,
): Device {
  if (devices.length === 0) throw new EngineUnavailableError('OpenCL has no device here.', DRIVER_CURE);

  const wanted = process.env.REGIMELAB_OPENCL_DEVICE?.trim().toLowerCase();
  const isWanted = ({ name }: Device, index: number): boolean =>
    !wanted ||
    (/^\d{1,2}$/.test(wanted) ? Number(wanted) === index + 1 : name.toLowerCase().includes(wanted));
  const named = devices.filter(isWanted);
  if (named.length === 0) {
    throw new InputError(
      `REGIMELAB_OPENCL_DEVICE is "${wanted}", which is no device here. These are: ${devices.map(({ name }, index) => `${index + 1}. ${name}`).join(', ')}.`,
    );
  }

  const [best] = named
    .filter(({ obstacle }) => !obstacle)
    .sort(
      (a, b) =>
        +b.gpu - +a.gpu || +a.sharesHostMemory - +b.sharesHostMemory || b.computeUnits - a.computeUnits,
    );
  if (!best) {
    const cure =
      named[0].obstacle === NO_DOUBLES
        ? 'Use --precision float32, or another engine.'
        : 'Use another engine.';
    throw new EngineUnavailableError(`The OpenCL device ${named[0].name} ${named[0].obstacle}.`, cure);
  }
  if (requireGpu && !best.gpu) {
    throw named.some(({ gpu, obstacle }) => gpu && obstacle === NO_DOUBLES)
      ? new EngineUnavailableError('OpenCL has no GPU with doubles here.', 'Use --precision float32.')
      : new EngineUnavailableError(
          'OpenCL has no GPU here.',
          "If there is one, install its vendor's OpenCL runtime.",
        );
  }
  return best;
}

function listHandles(
  library: Library,
  call: 'clGetPlatformIDs' | 'clGetDeviceIDs',
  statusForNone: number,
  ...subject: (Handle | number)[]
): Handle[] {
  const count = new Uint32Array(1);
  const status = library.status(call, ...subject, 0, null, count);
  if (status !== 0 && status !== statusForNone) throw new OpenclError(call, status);
  if (status === statusForNone || count[0] === 0) return [];

  const handles = new BigUint64Array(count[0]);
  library.call(call, ...subject, handles.length, handles, null);
  return [...handles];
}

function describeDevice(
  library: Library,
  platform: Handle,
  handle: Handle,
  precision: Precision,
): OpenclDevice {
  const bytes = (property: keyof typeof PROPERTIES): Buffer =>
    library.query('clGetDeviceInfo', handle, PROPERTIES[property]);
  const number = (property: keyof typeof PROPERTIES): number => numberOf(bytes(property));
  const doubles = textOf(bytes('extensions')).includes('cl_khr_fp64');
  const obstacles: [holds: boolean, obstacle: string][] = [
    [(number('type') & (CPU_DEVICE_TYPE | GPU_DEVICE_TYPE)) === 0, 'is neither a GPU nor a processor'],
    [!number('available'), 'is not available'],
    [!number('compilerAvailable'), 'has no compiler'],
    [precision === 'float64' && !doubles, NO_DOUBLES],
  ];
  return {
    handle,
    platform,
    name: textOf(bytes('name')),
    driver: (['vendor', 'version', 'driver'] as const).map((property) => textOf(bytes(property))).join(', '),
    gpu: (number('type') & GPU_DEVICE_TYPE) !== 0,
    sharesHostMemory: number('sharesHostMemory') !== 0,
    obstacle: obstacles.find(([holds]) => holds)?.[1],
    doubles,
    computeUnits: number('computeUnits'),
    memoryBytes: number('memory'),
    largestBufferBytes: number('largestBuffer'),
    localBytes: number('localMemory'),
    vectorWidths: { float64: number('doubleWidth'), float32: number('floatWidth') },
    tallestGroup: numberOf(bytes('workItemSizes').subarray(8, 16)),
  };
}
