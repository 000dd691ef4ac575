// community() only translates: its options become those of hmsc(), which builds the model.
import { namesIn, parseFormula } from '../../formula';
import { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { quote } from '../../text';
import { finishModel } from '../checks/finish';
import type { ModelDefinition } from '../definition';
import { hmscParts } from '../hmsc';
import { familyOf } from '../hmsc/families';
import { alignValues, type Axis } from '../inputs/align';
import { checkDetectionSuits } from '../inputs/visits';
import { modelDefaults } from './defaults';
import { slopeNames, splitFormula, type SplitFormula } from './formula';
import { neededColumns } from './incomplete';
import { formulaLevels, levelArguments, studyDesignOf, warnOfGroupings } from './levels';
import { type CommunityArguments, communityRule } from './options';
import { readSiteData } from './site-data';

/** hmsc() follows Hmsc, whose "poisson" has a little extra variance. Here it is the Poisson itself. */
function familiesOf(
  { family }: CommunityArguments,
  species: Axis,
  findings: Findings,
): (string | number[])[] {
  return alignValues<string | number[]>(family, species, 'family', findings).map((each, j) => {
    const place = typeof family === 'string' ? 'family' : `family for species ${quote(species.names[j])}`;
    const { name } = familyOf(each, place);
    return name === 'poisson' ? 'exact poisson' : typeof each === 'string' ? name : each;
  });
}

function refuseUnpickedSpecies(
  { Y, species, data }: CommunityArguments,
  { fixed, random }: SplitFormula,
): void {
  if (data || species !== undefined) return;
  const variables = [
    ...namesIn(parseFormula(fixed, 'formula').terms),
    ...random.flatMap((term) => term.variables),
    ...slopeNames(random),
  ];
  const variable = variables.find((name) => Y.columnNames.includes(name));
  if (variable === undefined) return;
  throw new InputError(
    `formula uses ${quote(variable)}, which is a column of ${Y.source}. Say which of its columns are species with ` +
      'the option "species", such as "wren:robin", or give the covariates apart as data.',
  );
}

export function defineCommunity(options: unknown): ModelDefinition {
  const given = communityRule.check(options, '');
  const findings = new Findings();
  const formula = splitFormula(given.formula);
  checkDetectionSuits(given, given.family, 'family');
  if (!given.detection) refuseUnpickedSpecies(given, formula);
  const { survey, data, covariates, Ntrials } = readSiteData(given, formula, findings);
  const { responses, species, siteTables } = survey;
  const { sites } = siteTables;
  const levels = formulaLevels(formula.random, given, data, sites.names, findings);
  const fixedColumns = neededColumns({ ...formula, random: [] }, data, covariates.columnNames);
  warnOfGroupings(levels, data, fixedColumns, findings);
  const studyDesign = studyDesignOf(levels, data, fixedColumns);
  const align = (table: Table) =>
    table === covariates || table === studyDesign ? table : siteTables.align(table);

  const distr = familiesOf(given, species, findings);
  const defaults = modelDefaults(
    distr.map((each) => familyOf(each, 'family')),
    responses,
    findings,
    given,
  );
  const parts = hmscParts(
    {
      ...defaults,
      kind: 'community',
      Y: responses,
      XData: covariates,
      XFormula: formula.fixed,
      studyDesign: studyDesign.columnNames.length > 0 ? studyDesign : undefined,
      ranLevels: levelArguments(levels, given, data),
      ranLevelsUsed: levels.map(({ name }) => name),
      TrData: given.traits,
      TrFormula: given.traitFormula,
      phyloTree: given.tree,
      distr,
      Ntrials,
      percent: given.percent,
      classes: given.classes,
      detection: given.detection,
      priors: { ...defaults.priors, ...given.priors },
    },
    { ...survey, siteTables: { sites, align } },
    findings,
    data,
  );
  return finishModel(
    {
      ...parts,
      kind: 'community',
      formula: given.formula,
      measurements: data.columnNames
        .filter(
          (name) => data.kind(name) === 'number' && !fixedColumns.includes(name) && !studyDesign.has(name),
        )
        .map((name) => ({ name, values: data.numbers(name) })),
      families: parts.families.map((name) => (name === 'exact poisson' ? 'poisson' : name)),
      levels: parts.levels.map((level, r) => ({ ...level, source: levels[r].source })),
    },
    findings,
  );
}
