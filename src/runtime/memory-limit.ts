// How much memory this process may use. Node sees only the limit of the process's own control group, but Slurm puts
// a job's limit on a group above that one, and some sites enforce it with no control group at all.
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { posix } from 'node:path';
import { MEGABYTE } from './sizes.js';

/** A limit is a positive number. Anything else, such as `max` or nothing, means that there is none. */
const asLimit = (bytes: number): number => (bytes > 0 ? bytes : Infinity);

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The limits in bytes of this process's control group and of every group above it, in cgroup v1 or v2. */
function groupLimits(root: string): number[] {
  const memberships = readOrEmpty(`${root}/proc/self/cgroup`).matchAll(/^\d+:([^:]*):(\/.*)$/gm);
  return [...memberships].flatMap(([, controllers, group]) => {
    if (controllers && !controllers.split(',').includes('memory')) return [];
    const files = controllers ? ['memory.limit_in_bytes'] : ['memory.max', 'memory.high'];
    const mount = posix.join(root, '/sys/fs/cgroup', controllers);
    const steps = group.split('/');
    const folders = steps.map((_, depth) => posix.join(mount, ...steps.slice(0, depth + 1)));
    return folders.flatMap((folder) => files.map((file) => Number(readOrEmpty(`${folder}/${file}`))));
  });
}

/** The bytes that Slurm has granted on this node. Its variables are in megabytes. */
function slurmGrant(): number {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU, SLURM_CPUS_ON_NODE, SLURM_CPUS_PER_TASK } = process.env;
  const cores = Number(SLURM_CPUS_PER_TASK ?? SLURM_CPUS_ON_NODE ?? 1);
  return MEGABYTE * Number(SLURM_MEM_PER_NODE ?? Number(SLURM_MEM_PER_CPU) * cores);
}

/** The least of the machine's memory and of a container's or a job's, in bytes. `root` holds /proc and /sys. */
export function memoryLimit(root: string = ''): number {
  return Math.min(
    ...[totalmem(), process.constrainedMemory(), slurmGrant(), ...groupLimits(root)].map(asLimit),
  );
}
