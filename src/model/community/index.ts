// community() only translates: its options become those of hmsc(), which builds the model.
import { namesIn, parseFormula } from '../../formula';
import { Table } from '../../table';
import { nameKey, quote } from '../../text';
import { alignValues, type Axis, readSurvey } from '../align';
import { Findings } from '../findings';
import { finishModel } from '../finish';
import { hmscParts } from '../hmsc';
import { familyOf } from '../hmsc/families';
import type { Model } from '../model';
import { modelDefaults } from './defaults';
import { splitFormula } from './formula';
import { joinTables } from './join';
import { formulaLevels, levelArguments } from './levels';
import { type CommunityArguments, communityRule } from './options';
import type { CommunityOptions } from './types';
import { labelColumn } from './units';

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

/** A joint species distribution model from one formula, with defaults that suit whole surveys. */
export function community(options: CommunityOptions): Model {
  const given = communityRule.check(options, '');
  const findings = new Findings();
  const { fixed, random } = splitFormula(given.formula);
  const grouping = random.flatMap(({ variables }) => variables);
  const { responses, species, siteTables } = readSurvey(given, given.data ?? [], findings, grouping);
  const { sites } = siteTables;

  const variables = namesIn(parseFormula(given.formula, 'formula').terms);
  const used = new Set(
    [...variables, ...(typeof given.Ntrials === 'string' ? [given.Ntrials] : [])].map(nameKey),
  );
  const data = given.data
    ? joinTables(
        given.data.map((table) => siteTables.align(table)),
        (column) => variables.includes('.') || used.has(nameKey(column)),
      )
    : responses.selectColumns([]).withSource('data (which was not given)');
  const levels = formulaLevels(random, given, data, sites.names, findings);
  const unitColumns = levels.map(({ name, labels }) => labelColumn(name, labels));

  const distr = familiesOf(given, species, findings);
  const defaults = modelDefaults(
    distr.map((each) => familyOf(each, 'family')),
    given.priors,
  );
  const parts = hmscParts(
    {
      ...defaults,
      Y: responses,
      XData: data,
      XFormula: fixed,
      studyDesign: Table.fromData({ ...data.toData(), columns: unitColumns }),
      ranLevels: levelArguments(levels, given, data),
      TrData: given.traits,
      TrFormula: given.traitFormula,
      phyloTree: given.tree,
      distr,
      Ntrials: given.Ntrials,
      priors: { ...defaults.priors, ...given.priors },
    },
    // Every table above is already in the order of the sites.
    { responses, species, siteTables: { sites, align: (table) => table } },
    findings,
  );
  return finishModel(
    {
      ...parts,
      kind: 'community',
      formula: given.formula,
      families: parts.families.map((name) => (name === 'exact poisson' ? 'poisson' : name)),
      levels: parts.levels.map((level, r) => ({ ...level, source: levels[r].source })),
    },
    findings,
  );
}
