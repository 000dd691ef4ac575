// Does it predict? Only sites that the model has not seen can tell.
import type { CrossValidation } from '../../analysis/results';
import { foldCountOf } from '../../analysis/validation/result';
import { predicts, skillText } from '../../analysis/validation/skill';
import { count, counted } from '../../output/text';
import { sentences } from '../../plot/gather/figure';
import { caution, type Reason } from './reasons';

export function prediction(validation: CrossValidation | string): Reason[] {
  if (typeof validation === 'string')
    return [caution('This is not known: the report has no cross-validation.', validation)];
  const { question, skill, speciesSkill, partition } = validation;
  if (!skill)
    return [caution('This is not known: the held-out responses were too few, or did not vary.', question)];
  const heldOut = partition.filter((fold) => fold > 0).length;
  const detail = sentences(
    question,
    `Over ${counted(foldCountOf(validation), 'fold')}${heldOut < partition.length ? ` with ${count(heldOut)} of the ${count(partition.length)} sites` : ''},`,
    `its skill is ${skillText(skill)}, where 0 is prevalence alone and 1 is perfect.`,
    speciesSkill.length > 1 &&
      `It is clearly above 0 for ${count(speciesSkill.filter(predicts).length)} of ${count(speciesSkill.length)} species.`,
  );
  if (predicts(skill))
    return [{ trust: 'sound', claim: 'It predicts held-out sites better than prevalence alone.', detail }];
  const claim = `It predicts held-out sites ${skill.upper < 0 ? 'worse' : 'no better'} than prevalence alone.`;
  return [caution(claim, `${detail} Effects that seem clear may be chance. Try other covariates.`)];
}
