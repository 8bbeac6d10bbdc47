import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeWith } from '../support/needs.mjs';
import { inProject, readText, readYaml, tool } from '../support/project.js';

describeWith(['promtool'], 'the alert rules', () => {
  it('pass their unit tests', async () => {
    expect(await tool('promtool', ['test', 'rules', 'deploy/prometheus/alerts.test.yaml'])).toMatch('SUCCESS');
  });

  it('each fire in one of those tests', () => {
    const alerts = readYaml('deploy/prometheus/alerts.yaml').groups.flatMap(({ rules }) => rules);
    const tests = readText('deploy/prometheus/alerts.test.yaml');
    expect(alerts.map(({ alert }) => alert).filter((alert) => !tests.includes(alert))).toEqual([]);
  });

  it("are loaded by Prometheus's configuration", async () => {
    expect(await tool('promtool', ['check', 'config', 'deploy/prometheus/prometheus.yaml'])).toMatch('rules found');
  });
});

describeWith(['check-jsonschema'], 'the Compose file', () => {
  it('fits the Compose specification', async () => {
    const args = ['--builtin-schema', 'vendor.compose-spec', 'deploy/compose.yaml'];
    expect(await tool('check-jsonschema', args)).toMatch('ok');
  });

  it('mounts only files that exist', () => {
    const mounts = Object.values(readYaml('deploy/compose.yaml').services).flatMap(({ volumes = [] }) => volumes);
    const files = mounts.filter((mount) => mount.startsWith('.')).map((mount) => mount.split(':')[0]);
    expect(files.filter((file) => existsSync(inProject('deploy', file)))).toEqual(files);
  });
});
