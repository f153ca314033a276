import type { Writable } from 'node:stream';
import { SingleBar } from 'cli-progress';
import type { Progress } from '../runtime/progress.js';

export interface ProgressDisplay {
  readonly show: (progress: Progress) => void;
  /** Clears the line for a message. */
  readonly makeRoom: () => void;
  readonly close: () => void;
}

const BAR_STEPS = 1000;
const BAR_WIDTH = 24;
const LOG_INTERVAL_SECONDS = 10;

function describeShare(share: number, secondsLeft: number): string {
  const known = share > 0 && share < 1 && Number.isFinite(secondsLeft);
  const left = secondsLeft < 120 ? `${Math.round(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`;
  return `${Math.floor(100 * share)}%${known ? `, ${left} left` : ''}`;
}

function drawBar(share: number): string {
  return '█'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░');
}

/** Shows progress in a terminal, on one line that is redrawn, and cleared at the end. */
export function progressBar(stream: Writable): ProgressDisplay {
  const bar = new SingleBar({
    stream,
    format: (_options, { progress, eta }, { stage }: { stage: string }) =>
      `${stage} ${drawBar(progress)} ${describeShare(progress, eta)}`,
    etaBuffer: 50,
    clearOnComplete: true,
    gracefulExit: false,
  });
  let started = false;
  return {
    show({ stage, done, total }) {
      const steps = Math.floor((BAR_STEPS * done) / total);
      if (started) bar.update(steps, { stage });
      else bar.start(BAR_STEPS, steps, { stage });
      started = true;
    },
    makeRoom() {
      if (started) stream.write('\r\u001b[K');
    },
    close: () => bar.stop(),
  };
}

/** Shows progress in a file or a pipe, as a line every ten seconds. Short work prints none. */
export function progressLog(
  stream: Writable,
  clock = (): number => performance.now() / 1000,
): ProgressDisplay {
  // The pace is taken from the first report on, as a resumed run starts part of the way through.
  let first: { time: number; share: number } | undefined;
  let lastLine = clock();
  return {
    show({ stage, done, total }) {
      const [time, share] = [clock(), done / total];
      first ??= { time, share };
      if (time - lastLine < LOG_INTERVAL_SECONDS) return;
      lastLine = time;
      const secondsLeft = ((time - first.time) * (1 - share)) / (share - first.share);
      stream.write(`${stage} ${describeShare(share, secondsLeft)}\n`);
    },
    makeRoom: () => undefined,
    close: () => undefined,
  };
}
