// A finished cross-validation: how it prints, and how one that was saved is known to belong to a fit.
import type { ModelDefinition } from '../../model/definition';
import { isRecord } from '../../options/rules';
import { ResultTable } from '../../output/result-table';
import { count, counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { type Pausable, repeat } from '../../work/turns';
import { keyOf } from '../keys';
import type { CrossValidation, Skill, Tabular } from '../results';
import { tabular } from '../tabular';
import { predicts, skillText } from './skill';

type Data = Omit<CrossValidation, keyof Tabular>;

export const foldCountOf = ({ partition }: Data): number =>
  new Set(partition.filter((fold) => fold > 0)).size;

export function summaryOfValidation(result: Data): string[] {
  const { question, logScore, gain, skill, speciesSkill } = result;
  const [score, se, better, itsSe] = [logScore.estimate, logScore.se, gain.estimate, gain.se].map((value) =>
    value.toFixed(1),
  );
  const good = `${count(speciesSkill.filter(predicts).length)} of ${count(speciesSkill.length)} species`;
  return [
    question,
    `Held-out log score in ${counted(foldCountOf(result), 'fold')}: ${score} (standard error ${se}). Gain over prevalence alone: ${better} (${itsSe}).`,
    ...(skill
      ? [
          `Skill: ${skillText(skill)}, where 0 is prevalence alone and 1 is perfect. ${good} beat prevalence clearly.`,
        ]
      : []),
  ];
}

export function asCrossValidation(result: Data): CrossValidation {
  const skill = (name: string, key: keyof Skill) => ({
    name,
    values: result.speciesSkill.map((own) => own?.[key] ?? null),
    decimals: 3,
  });
  const toTable = () =>
    new ResultTable(
      [
        { name: 'species', values: result.species },
        ...result.measures,
        skill('skill', 'estimate'),
        skill('skillLower', 'lower'),
        skill('skillUpper', 'upper'),
      ],
      result.warnings,
      summaryOfValidation(result),
    );
  return tabular(result, toTable);
}

/** A hash of the data, the terms and the priors. Fits that differ only in their runs share it. */
export function* fingerprintOf({
  spec,
  sites,
  species,
  families,
  covariates,
  levels,
  priors,
}: ModelDefinition) {
  const sums: number[] = [];
  for (const { values } of [spec.responses, ...spec.fixed.designs]) {
    let sum = 0;
    yield* repeat(values.length, 4, (at) => (sum += ((at % 251) + 1) * (values[at] || 0)));
    sums.push(Number(sum.toPrecision(9)));
  }
  const names = [sites.length, species, families, covariates.columns, levels.map(({ name }) => name), priors];
  return keyOf(JSON.stringify([names, sums])).toString(36);
}

/** Takes the result of `crossValidate`, also after it has been through JSON. `place` starts the message. */
export function* checkedValidation(
  definition: ModelDefinition,
  given: unknown,
  place: string,
): Pausable<CrossValidation> {
  const isListOf = (value: unknown, length: number, fits: (item: unknown) => boolean) =>
    Array.isArray(value) && (length < 0 || value.length === length) && value.every(fits);
  const hasNumbers = (value: unknown, ...keys: string[]) =>
    isRecord(value) && keys.every((key) => typeof value[key] === 'number');
  const isSkill = (value: unknown) => value === null || hasNumbers(value, 'estimate', 'lower', 'upper');
  const isNumber = (value: unknown) => value === null || typeof value === 'number';
  const isText = (value: unknown) => typeof value === 'string';
  const { length } = definition.species;
  const isMeasure = (value: unknown) =>
    isRecord(value) && isText(value.name) && isListOf(value.values, length, isNumber);
  const remedy = 'Give the result of crossValidate() for this fit, or the file of sympatry evaluate --save.';
  if (
    isRecord(given) &&
    isText(given.fingerprint) &&
    given.fingerprint !== (yield* fingerprintOf(definition))
  )
    throw new InputError(`${place} is the cross-validation of another model, or of other data. ${remedy}`);
  const isWhole =
    isRecord(given) &&
    [given.fingerprint, given.question, given.design].every(isText) &&
    [given.logScore, given.gain].every((value) => hasNumbers(value, 'estimate', 'se')) &&
    isSkill(given.skill) &&
    isListOf(given.species, length, isText) &&
    isListOf(given.speciesSkill, length, isSkill) &&
    isListOf(given.measures, -1, isMeasure) &&
    isListOf(given.partition, definition.sites.length, isNumber) &&
    isListOf(given.warnings, -1, isText);
  if (!isWhole) throw new InputError(`${place} is not a finished cross-validation. ${remedy}`);
  return asCrossValidation({ ...(given as unknown as Data) });
}
