import type { InputFlags } from '../options.js';
import type { StartFlags } from '../start-options.js';

export interface EvaluateFlags extends InputFlags, StartFlags {
  compare?: string;
  compareSet?: string[];
  json?: boolean;
  report?: string;
}
