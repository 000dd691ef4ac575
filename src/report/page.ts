// Puts a report together as one page that needs no other file.
import { createHash } from 'node:crypto';
import { SCRIPT, STYLE } from './assets';
import { Html, markup } from './html';
import { note, type Section } from './parts';
import type { Answer, Trust, Verdict } from './verdict/reasons';

export interface Page {
  readonly title: string;
  readonly subtitle: string;
  readonly verdict: Verdict;
  readonly sections: readonly Section[];
  readonly footer: string;
}

const MARKS: Record<Trust, readonly [sign: string, meaning: string]> = {
  sound: ['✓', 'Passed'],
  caution: ['!', 'Caution'],
  unsound: ['×', 'Failed'],
};

function answerHtml({ question, reasons }: Answer): Html {
  const items = reasons.map(({ trust, claim, detail }) => {
    const [sign, meaning] = MARKS[trust];
    return markup`<li><span class="mark ${trust}" role="img" aria-label="${meaning}">${sign}</span><b>${claim}</b> ${detail}</li>\n`;
  });
  return markup`<h3>${question}</h3>\n<ul>${items}</ul>`;
}

function verdictBox({ trust, headline, sampling, description, prediction }: Verdict): Html {
  return markup`<section id="verdict" class="${trust}"><h2>${headline}</h2>\n${[sampling, description, prediction].map(answerHtml)}</section>
${note('These checks cannot tell whether an important covariate is missing, or whether an effect is a cause.')}`;
}

function findingsOf({ verdict, sections }: Page): Section[] {
  const items = sections.flatMap(({ findings }) => findings.map((finding) => markup`<li>${finding}</li>\n`));
  const heading = verdict.trust === 'unsound' ? 'Provisional findings' : 'Main findings';
  const caveat = verdict.trust === 'caution' && note('These hold only as far as the cautions above allow.');
  return items.length > 0
    ? [{ id: 'findings', heading, findings: [], body: [caveat, markup`<ul>${items}</ul>`] }]
    : [];
}

export function pageHtml(page: Page): string {
  const hash = createHash('sha256').update(SCRIPT).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`;
  const shown = ({ id, heading, body }: Section) =>
    markup`<section id="${id}"><h2>${heading}</h2>\n${body}</section>\n`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,">
<title>${page.title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<header><h1>${page.title}</h1><p>${page.subtitle}</p></header>
<main>
${verdictBox(page.verdict)}
${findingsOf(page).map(shown)}
<nav aria-label="Contents">${page.sections.map(({ id, heading }) => markup`<a href="#${id}">${heading}</a>`)}</nav>
${page.sections.map(shown)}
</main>
<footer>${page.footer}</footer>
<script>${new Html(SCRIPT)}</script>
</body>
</html>
`.source;
}
