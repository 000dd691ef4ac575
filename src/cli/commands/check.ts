import { lookOf } from '../../families/suggestion';
import { describeModel, printModel, printSections } from '../../model/definition/describe';
import { estimateMemory } from '../../model/definition/memory';
import { byteSize, count } from '../../output/text';
import { storedBytes } from '../../run/limits';
import { planRun, roomFor } from '../../run/plan';
import type { Command } from '../command';
import { MODEL_OPTIONS, MODEL_POSITIONALS, modelSourceOf } from '../model-source';
import { print, warn } from '../output';

export const command: Command = {
  summary: 'Read a model without fitting it, and warn of what would spoil a fit',
  description:
    'Shows what was read, how the tables were matched, which families suit the look of Y, and roughly how much memory a fit will need.',
  positionals: MODEL_POSITIONALS,
  options: { ...MODEL_OPTIONS, format: { value: 'FORMAT', help: 'text (the default) or json' } },
  examples: [
    'sympatry check model.json',
    "sympatry check --y survey.csv --species wren:robin --formula '~ depth' --family poisson",
  ],
  async run(given) {
    const format = given.choice('format', ['text', 'json']);
    const model = await modelSourceOf(given)();
    const description = describeModel(model);
    const estimate = estimateMemory(model);
    const plan = planRun(model, {});
    const room = roomFor(plan, plan.run.chains);
    const memory = {
      toSample: estimate.shared + room.chains * estimate.perChain,
      perDraw: estimate.perDraw + estimate.perSiteDraw,
      toKeep: storedBytes(estimate, room),
    };
    // Scaled responses and numbered classes no longer look as they did, and a mixture has no one look.
    const look =
      model.responseScaling || model.classes || new Set(model.families).size > 1
        ? undefined
        : lookOf(model.spec.responses.values);
    const family = look && `Y holds ${look}.`;
    if (format === 'json') {
      await print(`${JSON.stringify({ ...description, memory, suggestion: family }, null, 2)}\n`);
    } else {
      const need =
        `about ${byteSize(memory.toSample)} to run ${room.chains} chains, and up to ` +
        `${byteSize(memory.toKeep)} to keep ${count(room.draws)} draws of each`;
      const details = printSections([
        ['Read', description.matches],
        ['Advice', family ? [family] : []],
        ['Memory', [need]],
      ]);
      await print(`${printModel({ ...description, warnings: [] })}\n${details}\n`);
    }
    description.warnings.forEach(warn);
  },
};
