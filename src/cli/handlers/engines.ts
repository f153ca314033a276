import { ComputationError } from '../../runtime/errors.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { describeEngine } from '../../kernels/selection/openers.js';
import { surveyEngines, type EngineStatus, type Survey } from '../../kernels/selection/survey.js';
import type { Terminal } from '../terminal.js';

export interface EnginesArguments extends Omit<EngineOptions, 'engine'> {
  readonly json?: boolean;
}

export async function handleEngines(options: EnginesArguments, terminal: Terminal): Promise<void> {
  const survey = await surveyEngines({ ...options, signal: terminal.signal });
  terminal.stdout.write(`${options.json ? JSON.stringify(survey) : describeSurvey(survey)}\n`);

  const broken = survey.engines.filter(({ status }) => status === 'wrong' || status === 'failed');
  if (broken.length > 0) {
    throw new ComputationError(
      `${broken.map(({ name }) => name).join(' and ')} did not give the known answer.`,
    );
  }
}

function describeSurvey({ engines, openclDevices, auto }: Survey): string {
  const devices = openclDevices.map(({ name, gpu, memoryBytes, obstacle }, index) => {
    const facts = [
      gpu ? 'GPU' : 'processor',
      `${(memoryBytes / 2 ** 30).toFixed(1)} GB`,
      ...(obstacle ? [obstacle] : []),
    ];
    return `  ${index + 1}. ${name} (${facts.join(', ')})`;
  });
  const deviceList = devices.length > 0 ? ['', 'OpenCL devices:', ...devices] : [];
  return [
    ...engines.map(describeStatus),
    ...deviceList,
    '',
    `--engine auto chooses ${auto} for a large experiment.`,
  ].join('\n');
}

function describeStatus(engine: EngineStatus): string {
  if ('reason' in engine) return `${engine.name}\n  ${engine.status}: ${engine.reason}`;
  const verdict = engine.status === 'correct' ? 'gives the known answer' : 'WRONG: misses the known answer';
  const check = `${verdict} (largest error ${engine.largestError.toExponential(1)})`;
  return [describeEngine(engine.info), check, ...(engine.noGpu ? [`no GPU: ${engine.noGpu}`] : [])].join(
    '\n  ',
  );
}
