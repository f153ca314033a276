import { describeOnEngine, engineSuite } from '../../suite/index.js';
import { nativeWith } from './with-compiler.js';

const open = nativeWith('clang', 'clang-15');

await describeOnEngine('the native engine under clang', open, (engine) => engineSuite(engine, open));
