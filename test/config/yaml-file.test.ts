import { expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { fileWith } from '../formats/helpers.js';

it.each(['\n', '\r\n', '\r'])('a configuration file may end its lines with %j', async (end) => {
  const load = (...lines) => loadConfig({ file: fileWith(lines.join(end), 'my.yaml'), env: {} });
  expect(await load('# mine', 'alert:', '  rate: 0.02')).toMatchObject({ alert: { rate: 0.02 } });
  await expect(load('# mine', 'alert:', '  rat: 0.02')).rejects.toThrow(/my.yaml:3/);
});
