// The native package numbers its tensors with a signed 32-bit counter, and frees only those whose number is not
// negative. So from the 2³¹st on, which a long run reaches, every tensor would stay on the device
// (https://github.com/tensorflow/tfjs/issues/8735).

interface TensorRecord {
  id: number | null;
  /** This is null once the values are on the device. Until then the id is −1, which a device's tensor can have too. */
  readonly values: unknown;
  readonly refCount: number;
}

/** What we use of the package's `NodeJSKernelBackend`. */
interface NativeBackend {
  readonly binding?: { deleteTensor(id: number): void };
  readonly tensorMap?: { has(dataId: object): boolean; get(dataId: object): TensorRecord };
  disposeData(dataId: object, force?: boolean): boolean;
}

/** Makes the native back end free tensors with negative ids as well. A second call changes nothing. */
export function guardAgainstRollover(backend: NativeBackend): void {
  const { binding, tensorMap, disposeData } = backend;
  if (!binding || !tensorMap || Object.hasOwn(backend, 'disposeData')) return;

  backend.disposeData = (dataId, force) => {
    const record = tensorMap.has(dataId) ? tensorMap.get(dataId) : undefined;
    if (record?.values === null && record.id !== null && record.id < 0 && (force || record.refCount <= 1)) {
      binding.deleteTensor(record.id);
      // A version of the package that frees these itself must not do so again.
      record.id = null;
    }
    return disposeData.call(backend, dataId, force);
  };
}
