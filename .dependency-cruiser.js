// The rows of each folder, from the top. A part imports only from the rows below its own.
// A part is a sub-folder, or `a|b` for files that may import one another. Files that are not named are the lowest row.
const HOUSE = {
  src: [
    ['cli'],
    ['index|api'],
    ['reports', 'cluster'],
    ['experiments'],
    ['estimation'],
    ['analysis'],
    ['kernels'],
    ['models', 'data'],
    ['system'],
    ['numerics'],
    ['runtime'],
  ],
  'src/cli': [['bin|launch|main'], ['commands'], ['handlers'], ['experiments', 'serve']],
  'src/reports': [['write'], ['builders', 'formats'], ['figures'], ['document']],
  'src/reports/builders': [['experiments', 'bands']],
  'src/experiments': [
    ['run|shards|merge|check|sample|manifest'],
    ['computing'],
    ['storage'],
    ['planning'],
    ['outside'],
    ['statistics'],
    ['studies'],
    ['config'],
  ],
  'src/experiments/planning': [['plan'], ['exhibits']],
  'src/estimation': [
    ['estimate|compare|export|checkpoints|plan|running|summary'],
    ['diagnostics', 'studies', 'bands'],
    ['config', 'automatic'],
    ['samplers'],
    ['modes'],
    ['unconstrained'],
    ['optimisers'],
    ['posterior'],
    ['lanes'],
    ['parameters|result'],
    ['priors'],
  ],
  'src/estimation/config': [['given']],
  'src/estimation/samplers': [['chains']],
  'src/estimation/lanes': [['likelihood|packing|system'], ['dsge']],
  'src/analysis': [
    ['online'],
    ['filtering', 'benchmark'],
    ['decompositions'],
    ['forecasts', 'impulse-responses', 'regime-paths'],
  ],
  'src/kernels': [
    ['selection'],
    ['backends'],
    ['fused'],
    ['batched-engine'],
    ['sweeps'],
    ['diffuse-doubts|engine|failures|moments|nees|outputs|pooling|scoring|tasks'],
    ['filters', 'solvers'],
    ['circuit'],
    ['codegen'],
  ],
  'src/kernels/codegen': [['lowering', 'teams']],
  'src/kernels/backends': [['wasm', 'native', 'opencl', 'tensor'], ['processor']],
  'src/kernels/backends/tensor': [['engine|dispatch|pool|worker|job|budget'], ['recursions']],
  'src/kernels/fused': [
    ['sampling'],
    ['host'],
    ['program'],
    ['particles', 'gradient', 'formulas'],
    ['diffuse'],
    ['recursions'],
  ],
  'src/kernels/fused/sampling': [['program'], ['scores']],
  'src/models': [
    ['load|variants|solve|model-document|regime-values'],
    ['families'],
    ['regimes', 'log-variables'],
    ['file'],
    ['expressions'],
  ],
  'src/models/families': [['languages'], ['rise', 'autoregression'], ['dynare'], ['dsge', 'state-space']],
  'src/models/families/dynare': [
    ['import'],
    [
      'read|assemble|lower|model-block|shocks-block|steady-readings|steady-state-block|workspace|matlab-variables|estimation|estimated-params|estimation-command',
    ],
    ['macros'],
    ['syntax'],
  ],
  'src/models/families/dsge': [['equations|solver'], ['solution'], ['perturbation'], ['steady-state']],
  'src/data': [['sources', 'labels'], ['fred'], ['read'], ['formats', 'periods'], ['layouts'], ['cells']],
  'src/system': [['simulation'], ['start'], ['stationary']],
  'src/numerics': [['graph']],
  'src/runtime': [['config'], ['files']],
};

/** Each part may import from its folder only itself, the rows below, and the files that are not named. */
function rulesOf([folder, rows]) {
  const within = (parts) => `^${folder}/(${parts.join('|')})(/|\\.ts$)`;
  const rule = (name, from, to) => ({ name, severity: 'error', from, to });
  const placed = within(rows.flat());
  return [
    ...rows.flatMap((row, index) =>
      row.map((part) =>
        rule(
          'imports-only-from-below',
          { path: within([part]) },
          { path: within(rows.slice(0, index + 1).flat()), pathNot: within([part]) },
        ),
      ),
    ),
    rule('imports-only-from-below', { path: `^${folder}/[^/]+$`, pathNot: placed }, { path: placed }),
    rule('folder-has-no-row', { path: `^${folder}/[^/]+/`, pathNot: placed }, {}),
  ];
}

/** The sub-folders of a folder that is not listed above would escape the rows. */
const unlisted = {
  name: 'folder-has-no-row',
  severity: 'error',
  from: { path: '^src/[^/]+/[^/]+/', pathNot: `^(${Object.keys(HOUSE).join('|')})/[^/]+/[^/]+$` },
  to: {},
};

export default {
  forbidden: [
    ...Object.entries(HOUSE).flatMap(rulesOf),
    unlisted,
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    // What cannot be resolved would escape every other rule.
    { name: 'unresolved', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'absent-from-an-installed-package',
      severity: 'error',
      from: {},
      to: { dependencyTypes: ['npm-dev', 'npm-no-pkg'], dependencyTypesNot: ['type-only'] },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    exclude: '\\.generated\\.',
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['node', 'import', 'default'] },
  },
};
