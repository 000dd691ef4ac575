export { InputError } from './errors';
export { BusyError } from './native/admission';
