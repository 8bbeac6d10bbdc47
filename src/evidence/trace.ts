export { PeakBuffer as Trace, cellsFor, type Point } from './peak-buffer.js';
