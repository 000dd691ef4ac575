// The utility process: fits the model file that it was started with when told 'start', and stops when told 'cancel'.
const { loadModel } = require('sympatry');

const MODEL = process.argv[2];
const tell = (message) => process.parentPort.postMessage(message);
let running;

async function fitMites(signal) {
  try {
    const model = await loadModel(MODEL);
    const onProgress = ({ sweeps, totalSweeps }) => tell({ kind: 'progress', share: sweeps / totalSweeps });
    const fit = await model.sample({ signal, onProgress });
    return {
      kind: 'done',
      text: `${fit.convergence.message}\n\n${await fit.summaryAsync('Beta', { signal })}`,
    };
  } catch (error) {
    return signal.aborted
      ? { kind: 'cancelled', text: 'Cancelled.' }
      : { kind: 'failed', text: error.message };
  }
}

process.parentPort.on('message', async ({ data }) => {
  if (data === 'cancel') running?.abort();
  if (data !== 'start' || running) return;
  running = new AbortController();
  const outcome = await fitMites(running.signal);
  running = undefined;
  tell(outcome);
});
