import { z } from 'zod';
import { estimationSchema } from '../src/estimation/config/schema.js';
import { configSchema } from '../src/experiments/config/schema.js';
import { modelFileSchema } from '../src/models/file/schema.js';

/** The files of schemas/, by name. */
export function jsonSchemas(): Map<string, string> {
  const convert = (schema: z.ZodType): object => z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  // A config may inherit its model.
  const config = {
    ...convert(configSchema),
    required: undefined,
    anyOf: [{ required: ['model'] }, { required: ['extends'] }],
  };
  const format = (schema: object): string => `${JSON.stringify(schema, undefined, 2)}\n`;
  return new Map([
    ['config.schema.json', format(config)],
    ['estimation.schema.json', format(convert(estimationSchema))],
    ['model.schema.json', format(convert(modelFileSchema))],
  ]);
}
