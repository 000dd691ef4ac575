import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { byRegression, JSDM_FAMILIES } from '../../families';
import { countRule } from '../../model/jsdm/options';
import { priorRule } from '../../model/jsdm/prior';
import { alternatives } from '../../output/text';
import { simulationFiles } from '../../simulate/files';
import { simulateJsdm } from '../../simulate/jsdm';
import { checkSimulationSize } from '../../simulate/variates';
import { InputError } from '../../support/errors';
import type { Arguments, Command } from '../command';
import { FORCE_OPTION, writeNewFiles } from '../new-files';
import { note } from '../output';

const WORDS = {
  method: { value: 'METHOD', help: 'gllvm or mglmm', required: true },
  family: {
    value: 'FAMILY',
    help: alternatives(Object.keys(JSDM_FAMILIES)),
    required: true,
  },
  siteIntercept: { value: 'KIND', help: 'none (the default), ungrouped or grouped' },
  betaParam: { value: 'KIND', help: 'unstruct (the default) or cor' },
  ...byRegression('choice', () => ({ value: 'KIND', help: 'constant (the default) or covariate' })),
};

const NUMBERS = {
  N: { value: 'N', help: 'sites', required: true },
  S: { value: 'N', help: 'species', required: true },
  K: { value: 'N', help: 'covariates, each standard normal (default 0)' },
  D: { value: 'N', help: 'latent variables of a gllvm' },
  Ntrials: { value: 'N', help: 'trials of the binomial family' },
  ...byRegression('count', ({ subject }) => ({
    value: 'N',
    help: `covariates of ${subject} (default: the model's own)`,
  })),
  seed: { value: 'N', help: 'fixes the result (default: a random one)' },
};

function priorOf(given: Arguments) {
  const entries = given.list('prior').map((entry): [string, string] => {
    const at = entry.indexOf('=');
    if (at < 0) throw new InputError(`--prior must look like "kappa=gamma(2,1)", but is "${entry}".`);
    return [entry.slice(0, at).trim(), entry.slice(at + 1)];
  });
  return priorRule.check(Object.fromEntries(entries), 'prior');
}

/** The sites take the groups in turn. */
function siteGroupsOf(given: Arguments): string[] | undefined {
  if (!given.has('siteGroups')) {
    if (given.text('siteIntercept') !== 'grouped') return undefined;
    throw new InputError('--siteIntercept is grouped, so give the number of groups with --siteGroups.');
  }
  const groups = countRule.check(given.number('siteGroups'), '--siteGroups');
  const sites = countRule.check(given.number('N'), '--N');
  checkSimulationSize(sites, 1, 'N');
  return Array.from({ length: sites }, (_, site) => `group${(site % groups) + 1}`);
}

export const command: Command = {
  summary: 'Simulate a community from a jsdm, with a model file that is ready to fit',
  description:
    'It writes model.json, Y.csv, sites.csv (if there are site variables) and the true parameters in truth.json.',
  positionals: [],
  options: {
    out: { value: 'FOLDER', help: 'where to write the files', required: true },
    ...WORDS,
    ...NUMBERS,
    siteGroups: { value: 'N', help: 'groups of sites, for --siteIntercept grouped' },
    noSpeciesIntercept: { help: "leave out the species' intercepts" },
    prior: { value: 'ENTRY=PRIOR', help: 'a prior to draw from and to fit with', repeats: true },
    ...FORCE_OPTION,
  },
  examples: [
    'sympatry simulate --out trial --method gllvm --family bernoulli --N 100 --S 8 --K 2 --D 2 --seed 1',
    'sympatry simulate --out counts --method mglmm --family neg_binomial --N 80 --S 5 --prior "kappa=gamma(4,2)"',
  ],
  async run(given) {
    const prior = priorOf(given);
    const simulated = simulateJsdm({
      ...Object.fromEntries(Object.keys(WORDS).map((name) => [name, given.text(name)])),
      ...Object.fromEntries(Object.keys(NUMBERS).map((name) => [name, given.number(name)])),
      siteGroups: siteGroupsOf(given),
      speciesIntercept: !given.has('noSpeciesIntercept'),
      prior,
    });
    const folder = given.required('out');
    await mkdir(folder, { recursive: true }).catch((error: unknown) => {
      const cause = error instanceof Error ? error.message : String(error);
      throw new InputError(`--out: cannot make the folder ${folder} (${cause}). Choose another path.`);
    });
    const files = [...simulationFiles(simulated, prior)].map(
      ([name, text]) => [join(folder, name), text] as const,
    );
    await writeNewFiles(new Map(files), given);
    note(`The seed was ${simulated.seed}.`);
  },
};
