// What `init` can write.

interface Starter {
  readonly description: string;
  /** The name to write → the package's file. The last is the config. */
  readonly files: Readonly<Record<string, string>>;
  /** What runs the config. */
  readonly command: 'run' | 'estimate';
}

export const TEMPLATES = {
  gap: {
    description: 'an output gap, seen through two indicators',
    files: {
      'model.yaml': 'configs/starter/model.yaml',
      'experiment.yaml': 'configs/starter/experiment.yaml',
    },
    command: 'run',
  },
  tracker: {
    description: 'a manoeuvring target',
    files: {
      'model.yaml': 'models/examples/tracker.yaml',
      'experiment.yaml': 'configs/examples/tracker.yaml',
    },
    command: 'run',
  },
  autoregression: {
    description: 'a switching autoregression, with data to estimate it on',
    files: {
      'model.yaml': 'configs/starter/autoregression.yaml',
      'growth.csv': 'configs/starter/growth.csv',
      'estimation.yaml': 'configs/starter/estimation.yaml',
    },
    command: 'estimate',
  },
  dsge: {
    description: 'a New Keynesian model whose policy switches',
    files: {
      'new-keynesian.mod': 'models/examples/new-keynesian.mod',
      'model.yaml': 'models/examples/new-keynesian.yaml',
      'experiment.yaml': 'configs/examples/new-keynesian.yaml',
    },
    command: 'run',
  },
} satisfies Record<string, Starter>;

export type Template = keyof typeof TEMPLATES;
