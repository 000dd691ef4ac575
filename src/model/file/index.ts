// Model files: the options of community(), hmsc() or jsdm() as JSON, with paths in place of tables and trees.
import { dirname } from 'node:path';
import { choice, isRecord, type JsonSchema, text } from '../../options/rules';
import { InputError } from '../../support/errors';
import { dataSchema } from '../inputs/rules';
import { readJsonFile } from './json';
import { type Kind, KINDS } from './kinds';

/** Hands a model file's options, with their tables read but not yet checked, to `use`. Its errors name the file. */
export async function withModelFile<Result>(
  path: string,
  use: (kind: Kind, options: unknown) => Result | Promise<Result>,
): Promise<Result> {
  const content = await readJsonFile(
    text('the path of a model file').check(path, 'The argument of loadModel'),
  );
  try {
    if (!isRecord(content) || content.model === undefined) {
      throw new InputError(
        'a model file is a JSON object with "model": "community", "hmsc" or "jsdm". Add one.',
      );
    }
    const kind = choice('community', 'hmsc', 'jsdm').check(content.model, 'model');
    const options = Object.fromEntries(
      Object.entries(content).filter(([key]) => key !== 'model' && key !== '$schema'),
    );
    return await use(kind, await KINDS[kind].rule.load?.(options, '', dirname(path)));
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
