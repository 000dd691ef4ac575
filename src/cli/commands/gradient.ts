import { gradient, OTHERS } from '../../analysis/gradient';
import { variablesOf } from '../../analysis/gradient-variables';
import { atOnce } from '../../work/turns';
import { analysisCommand } from '../analysis-command';
import { assignments, INTERVAL_OPTION, SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';

export const command = analysisCommand(
  {
    summary: 'Predict species, richness and community-weighted traits along a covariate',
    options: {
      covariate: { value: 'NAME', required: true, help: 'A variable of the data, before any transformation' },
      others: {
        value: 'HOW',
        help: 'fixed at their mean or commonest level (the default), following it, or averaged over the sites',
      },
      at: { value: 'NAME=VALUE', repeats: true, help: 'Hold another variable at this value' },
      points: { value: 'N', help: 'Points over its range (default 30)' },
      value: {
        value: 'X',
        repeats: true,
        help: 'In place of --points: predict at this value; repeat it for more',
      },
      unit: { value: 'LEVEL=UNIT', repeats: true, help: 'A unit of the fit (default: a new one)' },
      place: { value: 'LEVEL=X,Y', repeats: true, help: 'Where the new unit lies (default: far from all)' },
      median: { help: 'The posterior median in place of the mean, which a few draws can carry off' },
      typical: { help: 'For a typical unit, so that the bands leave out the spread between units' },
      ...INTERVAL_OPTION,
      ...SEEDED_OPTIONS,
    },
    examples: [
      'sympatry gradient survey.fit --covariate WatrCont',
      'sympatry gradient survey.fit --covariate WatrCont --others following --at Topo=Hummock',
    ],
  },
  (fit, given) => {
    const { definition } = fit;
    const among = (known: readonly { name: string }[]) => (name: string) =>
      known.some((each) => each.name === name);
    const [isVariable, isLevel] = [
      among(Object.values(atOnce(variablesOf(definition))).flat(2)),
      among(definition.levels),
    ];
    return gradient(fit, {
      ...seededOptionsOf(given),
      covariate: given.required('covariate'),
      others: given.choice('others', OTHERS),
      at: assignments(given, 'at', String, isVariable),
      points: given.number('points'),
      values: given.listIfAny('value'),
      median: given.has('median'),
      typical: given.has('typical'),
      interval: given.number('interval'),
      units: assignments(given, 'unit', String, isLevel),
      coordinates: assignments(
        given,
        'place',
        (text) => text.split(',').map((word) => (word.trim() ? Number(word) : NaN)),
        isLevel,
      ),
    });
  },
);
