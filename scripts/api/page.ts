// docs/api.md: every export, by topic.
import type { Entry } from './entries';

const INTRODUCTION = `# API reference

\`npm run api\` makes this page from the types, less their \`readonly\`. The [other pages](../README.md) explain the
options. A class's objects come from the functions that return them, not from \`new\`.`;

/** By the declaring file and the name, as FILE#NAME. An entry goes under the first topic that it fits. */
const TOPICS: readonly (readonly [string, RegExp])[] = [
  ['Tables, trees and rasters', /^(table\/|tree\/|raster\/|api\/layers)/],
  [
    'Models',
    /^(options\/|model\/(?!(definition\/)?jsdm)|api\/model|api\/front-ends(?!.*#(jsdm|gllvm|mglmm)$))/,
  ],
  ['jsdm, simulation and Stan', /^(families\/|model\/|api\/front-ends|simulate\/jsdm|stan)/],
  ['Sampling', /^(run\/|api\/sampling)/],
  ['Fits', /^(fit\/|output\/|api\/fit.*#(?!compare))/],
  ['Prediction and evaluation', /^(analysis\/|api\/fit)/],
  ['Pictures and the report', /^(plot|report)\//],
  ['Errors', /^(support|native)/],
];
const KINDS = ['function', 'class', 'interface', 'type'];

function topicOf({ module, file, name }: Entry): string {
  if (module !== 'sympatry') return module;
  const topic = TOPICS.find(([, files]) => files.test(`${file}#${name}`));
  if (!topic) throw new Error(`${name} of ${file} fits no topic of scripts/api/page.ts.`);
  return topic[0];
}

const linkTo = ({ kind, name }: Entry) => `[${name}](#${kind}-${name.toLowerCase()})`;

function section(entry: Entry, entries: readonly Entry[]): string[] {
  const links = (lead: string, names: readonly string[]) => {
    const linked = [...new Set(names)]
      .filter((name) => name !== entry.name)
      .map((name) => {
        const target = entries.find((other) => other.name === name);
        if (!target) throw new Error(`${entry.name} needs the type ${name}, which is not exported.`);
        return linkTo(target);
      });
    return linked.length > 0 ? `${lead} ${linked.join(', ')}.` : '';
  };
  const items = [
    ...entry.signatures.map((text) => `- \`${text}\``),
    ...entry.members.map(({ text, comment }) => `- \`${text}\`${comment && ` — ${comment}`}`),
  ];
  const about = [entry.comment, links('Extends', entry.bases), links('See', entry.uses)];
  return [`### ${entry.kind} ${entry.name}`, about.filter(Boolean).join(' '), items.join('\n')];
}

/** Throws if a public signature names a type that is not exported. */
export function apiPage(entries: readonly Entry[]): string {
  const rank = ({ kind }: Entry) => KINDS.indexOf(kind);
  const sorted = [...entries].sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name, 'en'));
  const titles = new Set([...TOPICS.map(([title]) => title), ...entries.map(topicOf)]);
  const topics = Array.from(titles, (title) => ({
    title,
    own: sorted.filter((entry) => topicOf(entry) === title),
  }));
  const contents = topics.map(({ title, own }) => {
    const main = own.filter(({ kind }) => kind === 'function' || kind === 'class');
    return `- ${title}: ${main.map(linkTo).join(', ')}`;
  });
  const body = topics.flatMap(({ title, own }) => [
    `## ${title}`,
    ...own.flatMap((entry) => section(entry, entries)),
  ]);
  return `${[INTRODUCTION, contents.join('\n'), ...body].filter(Boolean).join('\n\n')}\n`;
}
