const [start, cancel, progress, result] = ['start', 'cancel', 'progress', 'result'].map((id) =>
  document.getElementById(id),
);

function show(isRunning, text) {
  start.disabled = isRunning;
  cancel.disabled = !isRunning;
  progress.value = 0;
  result.textContent = text;
}

start.addEventListener('click', () => {
  show(true, 'Sampling…');
  window.fitter.start();
});
cancel.addEventListener('click', () => window.fitter.cancel());

window.fitter.listen(({ kind, share, text }) => {
  if (kind === 'progress') progress.value = share;
  else show(false, text);
});
