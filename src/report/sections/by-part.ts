// A hurdle and an occupancy model have two linear predictors, and some sections are made for each.
import { subjectOf } from '../../plot/gather/figure';
import type { Context } from '../context';
import { markup } from '../html';
import type { Section } from '../parts';

type SectionOf = (context: Context) => Promise<Section | undefined>;

/** Each finding then says which part it is of. Detection has covariates, but nothing else to show. */
export function byPart(sectionOf: SectionOf, { withDetection = false } = {}): SectionOf {
  return async (context) => {
    if (context.parts.length === 1) return sectionOf(context);
    const sections: Section[] = [];
    for (const part of context.parts) {
      const section =
        withDetection || part.fit.definition.part !== 'detection' ? await sectionOf(part) : undefined;
      if (!section) continue;
      const name = (subjectOf(part.fit) ?? '').replace(/^./, (letter) => letter.toUpperCase());
      const findings = section.findings.map((finding) => [markup`<b>${name}.</b> `, finding]);
      sections.push({ ...section, findings, body: [markup`<h3>${name}</h3>`, section.body] });
    }
    if (sections.length === 0) return undefined;
    return {
      ...sections[0],
      findings: sections.flatMap(({ findings }) => findings),
      body: sections.map(({ body }) => body),
    };
  };
}
