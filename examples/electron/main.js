// Opens the window, and relays messages between it and the process that fits.
const { join } = require('node:path');
const { app, BrowserWindow, utilityProcess } = require('electron');

// electron-builder leaves a dependency's examples folder out, so package.json packs the survey as a resource.
const MODEL = join(app.isPackaged ? process.resourcesPath : join(__dirname, '..'), 'mite', 'model.json');

app.whenReady().then(() => {
  const window = new BrowserWindow({ webPreferences: { preload: join(__dirname, 'preload.js') } });
  const tell = (message) => window.isDestroyed() || window.webContents.send('fit', message);
  let fitter;

  function startFitter() {
    const child = utilityProcess.fork(join(__dirname, 'fitter.js'), [MODEL]);
    child.on('message', tell);
    child.once('exit', (code) => {
      fitter = undefined;
      tell({ kind: 'failed', text: `The fitting process ended with code ${code}.` });
    });
    return child;
  }

  window.webContents.ipc.on('start', () => (fitter ??= startFitter()).postMessage('start'));
  window.webContents.ipc.on('cancel', () => fitter?.postMessage('cancel'));
  window.loadFile('index.html');
});

app.on('window-all-closed', () => app.quit());
