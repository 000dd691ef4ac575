// How often the report's verdict flags a wrong model for the right reason, and a right one at all.
// Usage, after a build: node bench/misfit.mjs [--surveys 20] [--first 1] [--verbose] [KIND...]
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { community } from 'sympatry';
import { KINDS, optionsOf } from './misfit-surveys.mjs';

// The report's own two answers, without the time that it takes to draw.
const require = createRequire(import.meta.url);
const { fittedModelIn } = require('../dist/api/fit');
const { description } = require('../dist/report/verdict/description');
const { prediction } = require('../dist/report/verdict/prediction');

const RUN = { chains: 2, warmup: 200, samples: 200, threads: 1 };
const TARGET = { wrong: 0.9, right: 0.1 };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    surveys: { type: 'string', default: '20' },
    first: { type: 'string', default: '1' },
    verbose: { type: 'boolean' },
  },
});
const [surveys, first] = [Number(flags.surveys), Number(flags.first)];

async function cautionsOf(kind, seed) {
  const fit = await community(optionsOf(kind, seed)).sample({ ...RUN, seed });
  const work = { threads: 1 };
  // A wrong model is put only to the question that should find its fault.
  const { reason, isOfPrediction } = KINDS[kind];
  const reasons = [];
  if (!isOfPrediction)
    reasons.push(
      ...description(fittedModelIn(fit), await fit.residuals(work), await fit.predictiveChecks(work)),
    );
  if (isOfPrediction || !reason) reasons.push(...prediction(await fit.crossValidate(work)));
  return reasons.filter(({ trust }) => trust !== 'sound').map(({ claim, detail }) => `${claim} ${detail}`);
}

for (const kind of positionals.length > 0 ? positionals : Object.keys(KINDS)) {
  const { reason } = KINDS[kind];
  let [rightly, otherwise] = [0, 0];
  for (let seed = first; seed < first + surveys; seed++) {
    const cautions = await cautionsOf(kind, seed);
    rightly += Number(cautions.some((text) => reason?.test(text)));
    otherwise += Number(cautions.some((text) => !reason?.test(text)));
    if (flags.verbose)
      console.log(`  ${kind} ${seed}: ${cautions.map((text) => text.slice(0, 130)).join(' | ')}`);
  }
  const isMet = reason ? rightly >= TARGET.wrong * surveys : otherwise <= TARGET.right * surveys;
  const counts = reason
    ? `${rightly} flagged for the right reason, ${otherwise} for another`
    : `${otherwise} flagged`;
  console.log(`${isMet ? 'ok  ' : 'FAIL'} ${kind}: of ${surveys}, ${counts}`);
  if (!isMet) process.exitCode = 1;
}
