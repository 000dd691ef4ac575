// How the variance of each species' linear predictor divides among the covariates and the random effects.
import { InputError } from '../errors';
import type { Fit } from '../fit/fit';
import type { ModelDefinition } from '../model/definition';
import { moments } from '../model/matrix';
import { fittedSites } from '../model/new-sites';
import { named, oneOrList, options as optionsRule, text } from '../model/rules';
import { call } from '../native';
import { ResultTable } from '../output/result-table';
import { findName, listNames, quote, suggest } from '../text';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior, randomEffectNames } from './posterior';
import type { VariancePartition } from './results';
import { strided, tabular } from './tabular';

export interface VarianceOptions extends AnalysisOptions {
  /** Each group's terms, columns of X or variables. A term that no group names is a group of its own. */
  readonly groups?:
    Readonly<Record<string, string | readonly string[]>> | ReadonlyMap<string, readonly string[]>;
}

interface Group {
  readonly label: string;
  /** Among the columns of X and then those of XRRR. */
  readonly columns: readonly number[];
}

const rule = optionsRule({
  ...ANALYSIS_RULES,
  groups: named(oneOrList(text('the name of a term')), 'an object of lists of terms, keyed by group'),
});

function termsOf({ covariates, reducedRank }: ModelDefinition): Group[] {
  const reduced = reducedRank?.columns.map((_, k) => covariates.columns.length + k);
  return [...covariates.terms, ...(reduced ? [{ label: 'XRRR', columns: reduced }] : [])];
}

/** A name is a term if it can be, else a column, else a variable, which stands for the terms that use only it. */
function columnsNamed(definition: ModelDefinition, name: string, group: string): readonly number[] {
  const { covariates } = definition;
  const terms = termsOf(definition);
  const own = covariates.source?.recipe.terms.filter(({ variables }) => variables.length === 1) ?? [];
  const candidates = new Map<string, readonly number[]>();
  for (const { variables, columns } of own) {
    candidates.set(variables[0], [...(candidates.get(variables[0]) ?? []), ...columns]);
  }
  covariates.columns.forEach((label, k) => candidates.set(label, [k]));
  for (const { label, columns } of terms) candidates.set(label, columns);
  const labels = [...candidates.keys()];
  const found = [...candidates.values()][findName(name, labels)] as readonly number[] | undefined;
  if (found) return found;
  const known =
    terms.length > 0
      ? `The terms are ${listNames(
          terms.map(({ label }) => label),
          20,
        )}.`
      : 'It has none.';
  throw new InputError(
    `groups.${group}: the model has no term ${quote(name)}.${suggest(name, labels)} ${known}`,
  );
}

function groupsOf(definition: ModelDefinition, custom: ReadonlyMap<string, string | string[]>): Group[] {
  const owners = new Map<number, string>();
  const groups = [...custom].map(([label, members]) => {
    const columns = [members].flat().flatMap((member) => {
      const own = columnsNamed(definition, member, label);
      const other = own
        .map((column) => owners.get(column))
        .find((owner) => owner !== undefined && owner !== label);
      if (other !== undefined) {
        throw new InputError(
          `groups: ${quote(member)} is in both ${quote(other)} and ${quote(label)}. Keep it in one.`,
        );
      }
      for (const column of own) owners.set(column, label);
      return own;
    });
    if (columns.length === 0) throw new InputError(`groups.${label} is empty. Name at least one term.`);
    return { label, columns };
  });
  const rest = termsOf(definition)
    .map(({ label, columns }) => ({ label, columns: columns.filter((column) => !owners.has(column)) }))
    .filter(({ columns }) => columns.length > 0);
  const clash = rest.find(({ label }) => custom.has(label));
  if (clash)
    throw new InputError(
      `groups: ${quote(clash.label)} is also a term outside that group. Rename the group.`,
    );
  return [...groups, ...rest];
}

export async function variancePartition(fit: Fit, options: VarianceOptions = {}): Promise<VariancePartition> {
  const given = rule.check(options, '');
  const { definition } = fit;
  const { species, covariates, reducedRank } = definition;
  const groups = groupsOf(definition, given.groups ?? new Map());
  const groupOfColumn = new Int32Array(covariates.columns.length + (reducedRank?.columns.length ?? 0)).fill(
    -1,
  );
  groups.forEach(({ columns }, group) => {
    for (const column of columns) groupOfColumn[column] = group;
  });
  const request = new Posterior(fit, given, { withScores: false }).request(fittedSites(definition));
  const { shares } = await call<{ shares: Float64Array }>(
    'variancePartition',
    { ...request, groups: groups.length, groupOfColumn },
    given,
  );
  const names = [
    ...groups.map(({ label }) => label),
    ...randomEffectNames(definition).map((name) => `Random: ${name}`),
  ];
  const components = names.map((name, k) => {
    const own = strided(shares, k, names.length);
    return { name, random: k >= groups.length, shares: Array.from(own), meanShare: moments(own).mean };
  });
  const columns = components.map(({ name, shares: values }) => ({ name, values, decimals: 3 }));
  return tabular(
    { species: [...species], components },
    () => new ResultTable([{ name: 'species', values: species }, ...columns]),
  );
}
