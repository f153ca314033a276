// A program as C, with the vector extensions that gcc and clang share. It includes no header.
import { indices } from '../../../numerics/linear-algebra.js';
import type { Program, Routine } from '../../codegen/builder.js';
import { emitC, pointerType, type CText, type Dialect } from '../../codegen/emit-c.js';
import { FORMATS, type Precision } from '../../precision.js';

const TYPES = { float64: ['double', 'long long'], float32: ['float', 'int'] } as const;

/** Each entry takes: a block of memory; where in it the table, the scratch and each memory begin; and the periods. */
export const ENTRY_PARAMETERS = 'void *, void *, int, int';

export function emitNative(program: Program, vectorBytes: number): CText {
  const [scalar, integer] = TYPES[program.precision];
  const lanes = program.scalar ? 1 : vectorBytes / FORMATS[program.precision].bytes;
  const prelude = [
    `typedef ${scalar} scalar;`,
    `typedef unsigned ${integer} word;`,
    ...(program.scalar ? SCALAR_OPERATIONS : vectorOperations(vectorBytes)),
    ...(program.scalar ? [MAXIMUM] : vectorChoices(program.precision)),
    ...squareRoot(program.precision, lanes, vectorBytes),
    '#define fetchEarly(address) __builtin_prefetch(address, 0, 2)',
    '#define GLOBAL',
  ];
  const entry = (routine: Routine, body: readonly string[]): string[] => [
    ...entryHead(program, routine),
    ...body,
    '}',
  ];
  return emitC(program, { layout: 'cpu', lanes, prelude, entry, ...LANES });
}

const LANES: Pick<Dialect, 'lane' | 'vector'> = {
  lane: (vector, lane) => `(${vector})[${lane}]`,
  vector: (lanes) => `(real){${lanes.join(', ')}}`,
};

const MAXIMUM = 'static inline real maximum(real a, real b) { return blend(a < b, b, a); }';

const SCALAR_OPERATIONS = [
  'typedef scalar real;',
  'typedef union { real value; word bits; } either;',
  '#define splat(x) (x)',
  '#define toBits(x) ((either){ .value = (x) }.bits)',
  '#define fromBits(x) ((either){ .bits = (x) }.value)',
  '#define blend(condition, a, b) ((condition) ? (a) : (b))',
];

const vectorOperations = (bytes: number): string[] => [
  `typedef scalar real __attribute__((vector_size(${bytes})));`,
  `typedef word bits __attribute__((vector_size(${bytes})));`,
  '#define splat(x) ((x) - (real){0})',
  '#define toBits(x) ((bits)(x))',
  '#define fromBits(x) ((real)(x))',
];

/** C has no ?: for vectors. clang finds AVX-512's single instructions for these, and gcc must be told of them. */
const vectorChoices = (precision: Precision): string[] => [
  '#define blend(condition, a, b) masked(toBits(condition), a, b)',
  '#if defined(__AVX512F__) && !defined(__clang__)',
  'typedef long long quads __attribute__((vector_size(64)));',
  'static inline real masked(bits mask, real a, real b) {',
  'return fromBits(__builtin_ia32_pternlogq512_mask((quads)mask, (quads)a, (quads)b, 0xca, -1)); }',
  'static inline real maximum(real a, real b) {',
  `return __builtin_ia32_max${precision === 'float32' ? 'ps' : 'pd'}512_mask(b, a, a, -1, 4); }`,
  '#else',
  'static inline real masked(bits mask, real a, real b) { return fromBits((mask & toBits(a)) | (~mask & toBits(b))); }',
  MAXIMUM,
  '#endif',
];

/** The vector extensions have no square root, and gcc does not join the roots of the lanes into one instruction. */
function squareRoot(precision: Precision, lanes: number, vectorBytes: number): string[] {
  const [builtin, instruction] =
    precision === 'float32' ? ['__builtin_sqrtf', 'vsqrtps'] : ['__builtin_sqrt', 'vsqrtpd'];
  if (lanes === 1) return [`#define squareRoot ${builtin}`];
  return [
    'static inline real squareRoot(real x) {',
    `#ifdef ${vectorBytes === 64 ? '__AVX512F__' : '__AVX__'}`,
    `real root; __asm__("${instruction} %1, %0" : "=v"(root) : "v"(x)); return root;`,
    '#else',
    `return ${LANES.vector(indices(lanes).map((lane) => `${builtin}(x[${lane}])`))};`,
    '#endif',
    '}',
  ];
}

function entryHead({ memories }: Program, { name, inputs }: Routine): string[] {
  const parameters = [
    'char *block',
    'const long long *starts',
    ...inputs.map((input) => `int ${input.name}`),
  ];
  const pointers = [
    'const int *table',
    'real *scratch',
    ...memories.map((memory) => pointerType(memory) + memory.name),
  ];
  return [
    `__attribute__((visibility("default"))) void ${name}(${parameters.join(', ')}) {`,
    ...pointers.map((pointer, index) => `${pointer} = (void *)(block + starts[${index}]);`),
  ];
}
