import { ordination, spatialFactors } from '../../analysis/factors';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import { warn } from '../output';

export const command = analysisCommand(
  {
    summary: "Place a level's units and the species on the main axes of its latent factors",
    options: {
      level: { value: 'NAME', help: 'The random level (default: the one with the most units)' },
      axes: { value: 'N', help: 'The most axes (default 2)' },
      spatial: { help: "Give a spatial level's own factors instead, beside its coordinates" },
      ...ANALYSIS_OPTIONS,
    },
    examples: ['sympatry ordination survey.fit', 'sympatry ordination survey.fit --spatial --format csv'],
  },
  (fit, given) => {
    const options = { ...analysisOptionsOf(given), level: given.text('level') };
    if (given.has('spatial') && given.has('axes'))
      warn('--axes changed nothing: --spatial gives every factor.');
    return given.has('spatial')
      ? spatialFactors(fit, options)
      : ordination(fit, { ...options, axes: given.number('axes') });
  },
);
