import { left, tableOf } from '../../reports/document/document.js';
import { counted, listNames } from '../../runtime/names.js';
import { inMegabytes, withCommas } from '../../runtime/sizes.js';
import { defaultThreads } from '../../runtime/threads.js';
import { describeRange } from '../../experiments/batch.js';
import { batchSize, sampleMemory } from '../../experiments/computing/batch-size.js';
import { sampleWidth } from '../../experiments/design.js';
import type { ExperimentPlan } from '../../experiments/planning/plan.js';
import type { PassKey } from '../../experiments/results.js';
import { shardRange, type Shard } from '../../experiments/shards.js';
import { renderTerminal } from '../../reports/formats/terminal.js';

/** What a run would do, and the memory and disk that it would take on this many processor threads. */
export function describePlan(
  plan: ExperimentPlan,
  { folder, shard }: { readonly folder: string; readonly shard?: Shard },
  threads: number = defaultThreads(),
): string {
  const { design, config } = plan;
  const range = shardRange(shard ?? { index: 1, count: 1 }, plan.samples);
  const samples = range.to - range.from;
  const size = Math.min(batchSize(plan, { threads, gpu: false }, samples), samples);
  const swept = (field: keyof PassKey): string =>
    listNames([...new Set(design.passes.map((key) => String(key[field])))]);

  const { study } = design;
  const scored = study
    ? [['parameters', listNames([...new Set(study.cells.map(({ key }) => key.parameter))])]]
    : [
        ['estimates', listNames(plan.estimates)],
        ['variables', listNames(plan.variables)],
      ];
  const results = study
    ? [counted(study.cells.length, 'cell')]
    : [
        counted(design.cells.length, 'cell'),
        counted(design.tables.length, 'table'),
        counted(design.figures.length, 'figure'),
      ];

  const rows = [
    ['samples', `${shard ? describeRange(range) : withCommas(samples)}, from seed ${config.settings.seed}`],
    ['calibrations', swept('calibration')],
    ['filter models', swept('filterModel')],
    ['filters', swept('filter')],
    ['lengths', swept('length')],
    ...scored,
    ['work', `${counted(design.passes.length, 'pass', 'passes')} over each sample, in batches of ${size}`],
    ['results', results.join(', ')],
    [
      'memory',
      `up to ${inMegabytes(sampleMemory(plan, size, threads))} for samples on ${counted(threads, 'thread')}, beside the engine's own`,
    ],
    ['disk', `${inMegabytes(8 * samples * sampleWidth(design))} in ${folder}`],
    ['fingerprint', plan.fingerprint],
  ];
  return renderTerminal({
    title: `Plan of ${config.name}`,
    blocks: [tableOf(config.settings.title ?? config.name, ['', left('')], rows)],
  });
}
