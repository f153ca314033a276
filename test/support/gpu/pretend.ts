import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeArguments } from '../cli.js';
import { projectPath, scratchFolder } from '../folders.js';
import { program } from '../requirements.js';

export const pretendGpu = [
  program('cc', 'a C compiler'),
  { name: 'the OpenCL headers', present: existsSync('/usr/include/CL/cl_layer.h') },
  { name: 'PoCL', present: existsSync('/etc/OpenCL/vendors/pocl.icd') },
];

/** Runs the command line in a new folder, with PoCL posing as a GPU. `counts` is what was asked of it. */
export function onPretendGpu(words, variables = {}) {
  const cwd = scratchFolder();
  const report = join(cwd, 'counts.json');
  const env = { ...process.env, POCL_WORK_GROUP_SPECIALIZATION: '0', PRETEND_REPORT: report, ...variables };
  const line = [process.execPath, ...nodeArguments, ...words.map(String)];
  const { status, stdout, stderr } = spawnSync(projectPath('test/support/gpu/pretend'), line, {
    cwd,
    env,
    encoding: 'utf8',
  });
  const counts = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : undefined;
  return { code: status, stdout, stderr, counts, at: (...parts) => join(cwd, ...parts) };
}
