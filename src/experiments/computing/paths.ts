import { runsWhere } from '../../runtime/consecutive.js';
import type { Engine } from '../../kernels/engine.js';
import { describePass } from '../cell-key.js';
import { showsOneSample, type PathsDesign, type TrackDesign } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import type { ResultFigure, ResultPanel, ResultSeries } from '../results.js';
import { replaySample, type Replay } from './replay.js';

/** These are more digits than a drawing shows, and few enough to keep stored results small. */
const DIGITS = 6;

/** The stretches of the x axis that lie in the regime. Period 1 reaches from 0.5 to 1.5. */
function spansOf(path: readonly number[], regime: number): [number, number][] {
  return runsWhere(path, (value) => value === regime).map(({ first, last }) => [first + 0.5, last + 1.5]);
}

/** A path's first periods, as far as it is finite. */
function shownOf(path: readonly number[], periods: number): number[] {
  const overflow = path.findIndex((value) => !Number.isFinite(value));
  return path
    .slice(0, overflow < 0 ? periods : Math.min(overflow, periods))
    .map((value) => Number(value.toPrecision(DIGITS)));
}

function drawTrack(
  { states, lines, ...labels }: TrackDesign['panels'][number],
  replays: ReadonlyMap<number, Replay>,
  periods: number,
): ResultPanel {
  const series = (name: string, paths: Replay['states'] | undefined): ResultSeries[] => {
    if (!paths) return [];
    const [x, y] = states.map((state) => shownOf(paths.get(state)!, periods));
    return [{ name, x: x.slice(0, y.length), y: y.slice(0, x.length) }];
  };
  const estimated = lines.flatMap(({ pass, estimate, label }) =>
    series(label, replays.get(pass)!.estimates.get(estimate)?.states),
  );
  return { ...labels, series: [...series('true', replays.get(lines[0].pass)!.states), ...estimated] };
}

function drawPanel(panel: PathsDesign['panels'][number], replay: Replay, periods: number): ResultPanel {
  const { title, variable, shade } = panel;
  const series = (name: string, path: readonly number[]): ResultSeries => {
    const y = shownOf(path, periods);
    return { name, x: y.map((_, at) => at + 1), y };
  };
  const probability = !replay.states.has(variable);
  const truth =
    replay.states.get(variable) ??
    replay.regimes.get(variable)!.map((regime) => Number(regime === shade!.regime));
  const estimates = panel.estimates.flatMap(({ name, label }) => {
    const paths = replay.estimates.get(name);
    const path = probability
      ? paths?.probabilities.get(variable)?.[shade!.regime]
      : paths?.states.get(variable);
    return path ? [series(label, path)] : [];
  });
  return {
    title,
    xLabel: 'period',
    yLabel: probability ? 'probability' : 'level',
    probability,
    series: [series('true', truth), ...estimates],
    ...(shade && {
      shading: {
        name: shade.label,
        spans: spansOf(replay.regimes.get(shade.chain)!.slice(0, periods), shade.regime),
      },
    }),
  };
}

/** The figures that show one sample. */
export async function computePaths(
  plan: ExperimentPlan,
  engine: Engine,
  signal?: AbortSignal,
): Promise<ResultFigure[]> {
  const figures: ResultFigure[] = [];
  for (const figure of plan.design.figures) {
    if (!showsOneSample(figure)) continue;
    const replays = new Map<number, Replay>();
    for (const pass of new Set(
      figure.panels.flatMap((panel) => ('lines' in panel ? panel.lines : [panel]).map(({ pass }) => pass)),
    )) {
      replays.set(pass, await replaySample(plan, plan.passes[pass], figure.sample, engine, signal));
    }
    const failures = [...replays].flatMap(([pass, { failure }]) =>
      failure ? [`${describePass(plan.passes[pass].key)} failed: ${failure}`] : [],
    );
    figures.push({
      kind: figure.kind,
      id: figure.id,
      title: figure.title,
      panels: figure.panels.map((panel) =>
        'lines' in panel
          ? drawTrack(panel, replays, figure.periods)
          : drawPanel(panel, replays.get(panel.pass)!, figure.periods),
      ),
      notes: [...figure.notes, ...failures],
    });
  }
  return figures;
}
