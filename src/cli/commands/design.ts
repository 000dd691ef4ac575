import { columnsOf, type Matrix } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import { unscaled } from '../../model/definition/lookup';
import { ResultTable } from '../../output/result-table';
import { InputError } from '../../support/errors';
import { findName, listNames, quote, suggest } from '../../text';
import type { Command } from '../command';
import { MODEL_OPTIONS, MODEL_POSITIONALS, modelSourceOf } from '../model-source';
import { FORMAT_OPTION, formatOf, note, printTable } from '../output';

function designOf({ spec, species }: ModelDefinition, name: string | undefined): Matrix {
  const { designs } = spec.fixed;
  if (name === undefined) {
    if (designs.length === 1) return designs[0];
    throw new InputError(
      `X differs by species in this model. Choose one with --species: ${listNames(species)}.`,
    );
  }
  const index = findName(name, species);
  if (index < 0)
    throw new InputError(`--species: the model has no species ${quote(name)}.${suggest(name, species)}`);
  return designs[designs.length === 1 ? 0 : index];
}

export const command: Command = {
  summary: 'Print the matrix X that a model builds, before scaling',
  positionals: MODEL_POSITIONALS,
  options: {
    ...MODEL_OPTIONS,
    species: {
      ...MODEL_OPTIONS.species,
      help: `${MODEL_OPTIONS.species.help}. With a model file: whose X to print`,
    },
    ...FORMAT_OPTION,
  },
  examples: ['sympatry design model.json', 'sympatry design model.json --format csv > X.csv'],
  async run(given) {
    const format = formatOf(given);
    const definition = await modelSourceOf(given, ['species'])();
    const [species, ...others] = given.has('y') ? [] : given.list('species');
    if (others.length > 0)
      throw new InputError('--species is given twice. Name the one species whose X to print.');
    definition.notes.forEach(note);
    const { columns, scaling } = definition.covariates;
    const matrix = unscaled(designOf(definition, species), scaling);
    const covariates = columnsOf(matrix).map((values, k) => ({
      name: columns[k],
      values: scaling ? withoutRoundOff(values, Math.abs(scaling.centres[k])) : values,
    }));
    await printTable(new ResultTable([{ name: 'site', values: definition.sites }, ...covariates]), format);
  },
};

/** Undoing a scaling leaves errors in the last digit of the value or the centre, which would show 0 as 1e-16. */
function withoutRoundOff(values: Float64Array, centre: number): Float64Array {
  return values.map((value) => {
    const decimals = 13 - Math.floor(Math.log10(Math.max(Math.abs(value), centre)));
    return decimals >= 0 && decimals <= 100 ? Number(value.toFixed(decimals)) + 0 : value;
  });
}
