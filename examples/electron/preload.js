// All that the page may do.
const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('fitter', {
  start: () => ipcRenderer.send('start'),
  cancel: () => ipcRenderer.send('cancel'),
  listen: (listener) => void ipcRenderer.on('fit', (event, message) => listener(message)),
});
