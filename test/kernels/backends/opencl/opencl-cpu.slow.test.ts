import { openOpenclEngine } from '../../../../src/kernels/backends/opencl/engine.js';
import { describeOnEngine, engineSuite } from '../../suite/index.js';

const open = (options) => openOpenclEngine({ ...options, layout: 'cpu' });

await describeOnEngine('the opencl engine in the cpu layout', open, (engine) => engineSuite(engine, open));
