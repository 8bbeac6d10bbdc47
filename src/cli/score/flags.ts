import type { InputFlags } from '../options.js';
import type { StartFlags } from '../start-options.js';

export interface ScoreFlags extends InputFlags, StartFlags {
  format: 'json' | 'csv';
  incidents?: boolean;
  runs?: boolean;
  report?: string;
}
