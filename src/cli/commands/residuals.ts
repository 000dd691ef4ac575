import { residuals } from '../../analysis/residuals';
import { ResultTable } from '../../output/result-table';
import { analysisCommand } from '../analysis-command';
import { SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';
import { RESIDUAL_OPTIONS, residualOptionsOf } from '../site-options';

export const command = analysisCommand(
  {
    summary: 'Test the residuals for dispersion, zeros, missed curves, groupings, space and time',
    description: 'Each test that fails gives a warning, which names the term or family to try.',
    options: {
      values: { help: 'Print the randomised quantile residuals themselves, a column per species' },
      ...RESIDUAL_OPTIONS,
      ...SEEDED_OPTIONS,
    },
    examples: [
      'sympatry residuals survey.fit',
      'sympatry residuals survey.fit --data places.csv --coordinates east,north',
      'sympatry residuals survey.fit --values --format csv',
    ],
  },
  async (fit, given) => {
    const result = await residuals(fit, { ...seededOptionsOf(given), ...(await residualOptionsOf(given)) });
    if (!given.has('values')) return result;
    const { sites, species, values, warnings } = result;
    const columns = species.map((name, j) => ({ name, values: values.map((row) => row[j]), decimals: 3 }));
    return { warnings, toTable: () => new ResultTable([{ name: 'site', values: sites }, ...columns]) };
  },
);
