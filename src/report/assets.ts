// The style and the script that every report carries within itself.

export const STYLE = `
:root { --ink: #1f2328; --muted: #59636e; --line: #d8dde2; --wash: #f6f7f9; --link: #0b62a4; color-scheme: light; }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 2.5rem 1.5rem 4rem; max-width: 66rem; color: var(--ink); background: #fff;
  font: 16px/1.55 system-ui, -apple-system, 'Segoe UI', 'Liberation Sans', Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.9rem; line-height: 1.2; margin: 0 0 .3rem; }
h2 { font-size: 1.35rem; margin: 3rem 0 .7rem; padding-bottom: .3rem; border-bottom: 1px solid var(--line); }
p, li, figcaption { max-width: 52rem; }
p { margin: .6rem 0; }
ul { padding-left: 1.3rem; margin: .6rem 0; }
li { margin: .3rem 0; }
a { color: var(--link); }
code { font-size: .88em; background: var(--wash); padding: .1em .3em; border-radius: 4px; }
header p, footer, .note { color: var(--muted); }
.warning { border-left: 4px solid #e69f00; padding-left: .75rem; }
.note, footer { font-size: .9rem; }
footer { margin-top: 3rem; }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.1rem; margin-top: 1.5rem; font-size: .92rem; }
#verdict { margin-top: 1.4rem; padding: 1.1rem 1.4rem; border-left: 6px solid var(--tone); background: var(--tint); }
#verdict.sound { --tone: #0072b2; --tint: #eef6fb; }
#verdict.caution { --tone: #e69f00; --tint: #fdf7e8; }
#verdict.unsound { --tone: #d55e00; --tint: #fdf0e7; }
#verdict h2 { margin: 0 0 .5rem; padding: 0; border: 0; }
#verdict h3 { margin: 1rem 0 0; font-size: 1rem; color: var(--muted); }
#verdict ul { list-style: none; padding: 0; margin: 0; }
#verdict li { position: relative; padding-left: 1.7rem; margin-top: .3rem; max-width: none; }
.mark { position: absolute; left: 0; top: .2rem; width: 1.15rem; border-radius: 50%; color: #fff; background: #0072b2;
  font: bold .78rem/1.15rem Arial, sans-serif; text-align: center; }
.mark.caution { background: #9a6700; }
.mark.unsound { background: #c25400; }
figure { margin: 1.6rem 0; }
.picture { overflow: auto; }
.picture svg { display: block; width: 100%; height: auto; }
.enlarged .picture { max-height: 85vh; border: 1px solid var(--line); }
.enlarged .picture svg { width: auto; }
figure:has(.enlarge):not(.enlarged) svg { cursor: zoom-in; }
figcaption { margin-top: .5rem; font-size: .9rem; color: var(--muted); }
figcaption b { color: var(--ink); }
button { font: inherit; color: var(--link); background: none; border: 0; padding: 0; cursor: pointer; }
figcaption button { margin-left: .7em; text-decoration: underline; white-space: nowrap; }
details { margin: 1rem 0; }
summary { cursor: pointer; font-weight: 600; font-size: .95rem; }
summary span { font-weight: 400; color: var(--muted); }
input { font: inherit; font-size: .88rem; margin-top: .6rem; padding: .25rem .5rem; border: 1px solid var(--line); border-radius: 4px; }
.table { max-height: 28rem; width: fit-content; max-width: 100%; overflow: auto; margin-top: .6rem; border-block: 1px solid var(--muted); }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums; }
th, td { padding: .22rem .8rem; text-align: right; }
.text, .species { text-align: left; }
td.species { font-style: italic; }
th { position: sticky; top: 0; background: #fff; box-shadow: 0 1px var(--muted); vertical-align: bottom; }
th button { color: inherit; font-weight: 600; text-align: inherit; }
th button::after { content: '\\a0\\2195'; color: #9aa3ad; }
th[aria-sort=ascending] button::after { content: '\\a0\\2191'; color: var(--ink); }
th[aria-sort=descending] button::after { content: '\\a0\\2193'; color: var(--ink); }
tbody tr:nth-child(even of :not([hidden])) { background: var(--wash); }
@media print {
  body { max-width: none; padding: 0; font-size: 10.5pt; }
  nav, input, figcaption button, details:not([open]) { display: none; }
  h2 { break-after: avoid; }
  figure { break-inside: avoid; }
  .picture svg { max-height: 23cm; }
  .table { max-height: none; overflow: visible; }
}
`;

export const SCRIPT = `
function sortBy(heading) {
  const sign = heading.ariaSort === 'ascending' ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
  const body = heading.closest('table').tBodies[0];
  const isText = heading.matches('.text, .species');
  const collator = new Intl.Collator(undefined, { numeric: true });
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: isText ? cell.textContent : parseFloat(cell.dataset.value) };
  });
  keyed.sort(({ key: a }, { key: b }) =>
    isText ? sign * collator.compare(a, b) : isNaN(a) - isNaN(b) || sign * (a - b) || 0);
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

function save(figure) {
  const svg = new XMLSerializer().serializeToString(figure.querySelector('svg'));
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  link.download = figure.id + '.svg';
  link.click();
}

document.addEventListener('click', ({ target }) => {
  const figure = target.closest('figure');
  if (target.closest('th')) sortBy(target.closest('th'));
  else if (target.matches('.save')) save(figure);
  else if (target.matches('.enlarge') || target.closest('figure:not(.enlarged) svg')) {
    const button = figure.querySelector('.enlarge');
    if (button) button.textContent = figure.classList.toggle('enlarged') ? 'Fit to page' : 'Full size';
  }
});

document.addEventListener('input', ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const row of target.closest('details').querySelector('tbody').rows) {
    row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
});
`;
