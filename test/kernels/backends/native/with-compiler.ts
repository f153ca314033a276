import { vi } from 'vitest';
import { openNativeEngine } from '../../../../src/kernels/backends/native/engine.js';

/** Opens the native engine with the first of these compilers that is here. */
export const nativeWith =
  (...compilers) =>
  async (options) => {
    try {
      vi.stubEnv('CC', compilers[0]);
      return await openNativeEngine(options);
    } catch (error) {
      if (compilers.length === 1) throw error;
      return await nativeWith(...compilers.slice(1))(options);
    } finally {
      vi.unstubAllEnvs();
    }
  };
