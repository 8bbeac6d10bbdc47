import type { Result } from '../detector/messages.js';

/** A result as it is published. */
export const resultToJson = (result: Result): string => JSON.stringify(result);
