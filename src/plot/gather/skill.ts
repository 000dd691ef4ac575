// The picture of each species' cross-validated skill.
import { foldCountOf } from '../../analysis/validation/result';
import { predicts } from '../../analysis/validation/skill';
import { speciesAmong } from '../../fit/selection';
import { count, counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { asList } from '../options';
import { noResponses, type PictureKind, sentences } from './figure';

const MOST_SPECIES = 450;

export const skill: PictureKind = {
  options: ['species', 'crossValidation'],
  obstacle: noResponses,
  async gather(results, options) {
    const chosen = speciesAmong(results.fit.species, asList(options.species));
    const result = await results.crossValidation();
    const scored = chosen
      .flatMap((j) => {
        const own = result.speciesSkill[j];
        return own ? { ...own, name: result.species[j], mean: own.estimate, predicts: predicts(own) } : [];
      })
      .sort((a, b) => b.mean - a.mean);
    if (scored.length === 0) throw new InputError('Too little was held out to give any species a skill.');
    const stride = Math.ceil(scored.length / MOST_SPECIES);
    const species = scored.filter((_, at) => at % stride === 0);
    return {
      title: 'Skill of the predictions at held-out sites',
      caption: sentences(
        result.question,
        `Nagelkerke's R² in a cross-validation of ${counted(foldCountOf(result), 'fold')}, with 95% intervals.`,
        'At 0 the model does as well as prevalence alone, and at 1 it is perfect.',
        result.skill !== null && 'The dashed line is the whole community.',
        species.some(({ lower }) => lower < -0.5) && 'The axis ends at −0.5.',
        scored.length < chosen.length &&
          `Left out: ${count(chosen.length - scored.length)} species with too few records.`,
        stride > 1 &&
          `Of the ${count(scored.length)} species, ${count(species.length)} evenly spaced ones are shown.`,
      ),
      content: { kind: 'skill', data: { species, community: result.skill?.estimate } },
      warnings: result.warnings,
    };
  },
};
