import { describeOnEngine, engineSuite } from '../../suite/index.js';
import { nativeWith } from './with-compiler.js';

const open = nativeWith('gcc');

await describeOnEngine('the native engine under gcc', open, (engine) => engineSuite(engine, open));
