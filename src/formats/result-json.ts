import type { Result } from '../detector/messages.js';

/** A result as it is published. Nearly all are of one plain shape, which is spelled out in half the time. */
export function resultToJson(result: Result): string {
  const { id, key, time, score, anomaly, damex } = result;
  if (anomaly || damex === null) return JSON.stringify(result);
  const identity = `"id":${JSON.stringify(id)},"key":${JSON.stringify(key)},"time":${time === null ? null : `"${time}"`}`;
  const figures = `"extreme":${damex.extreme},"radius":${damex.radius},"score":${damex.score}`;
  return `{${identity},"status":"scored","score":${score},"anomaly":false,"damex":{${figures}},"cluster":null,"contributors":[]}`;
}
