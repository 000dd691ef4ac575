// Model files: the options of hmsc() or jsdm() as JSON, with paths in place of tables and trees.
import { dirname } from 'node:path';
import { InputError } from '../errors';
import { hmsc } from './hmsc';
import { hmscRule } from './hmsc/options';
import type { HmscOptions } from './hmsc/types';
import { dataSchema } from './input-rules';
import { jsdmFileRule, jsdmFromFile } from './jsdm/file';
import { readJsonFile } from './json-file';
import type { Model } from './model';
import { choice, isRecord, type JsonSchema, type Rule, text } from './rules';

const KINDS: Record<'hmsc' | 'jsdm', { rule: Rule<unknown>; build: (options: unknown) => Model }> = {
  hmsc: { rule: hmscRule, build: (options) => hmsc(options as HmscOptions) },
  jsdm: { rule: jsdmFileRule, build: jsdmFromFile },
};

/** Reads a model file and all that it refers to. Its paths are relative to the file. */
export async function loadModel(path: string): Promise<Model> {
  const content = await readJsonFile(
    text('the path of a model file').check(path, 'The argument of loadModel'),
  );
  try {
    if (!isRecord(content) || content.model === undefined) {
      throw new InputError(
        'a model file is a JSON object with "model": "hmsc" or "model": "jsdm", and this one has neither.',
      );
    }
    const { rule, build } = KINDS[choice('hmsc', 'jsdm').check(content.model, 'model')];
    const options = Object.fromEntries(
      Object.entries(content).filter(([key]) => key !== 'model' && key !== '$schema'),
    );
    return build(await rule.load?.(options, '', dirname(path)));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`, { cause: error }) : error;
  }
}

/** What schema/model.schema.json holds. */
export function modelFileSchema(): JsonSchema {
  const kinds = Object.entries(KINDS).map(([kind, { rule }]) => ({
    if: { properties: { model: { const: kind } }, required: ['model'] },
    then: {
      ...rule.schema,
      properties: { $schema: true, model: true, ...(rule.schema.properties as object) },
    },
  }));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Sympatry model file',
    type: 'object',
    properties: { model: { description: 'The kind of model.', enum: Object.keys(KINDS) } },
    required: ['model'],
    allOf: kinds,
    definitions: { data: dataSchema },
  };
}
