import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { Child } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { plainServer } from '../support/scripted-server.mjs';
import { securedKafka } from '../support/services.mjs';
import { tailwatch } from '../support/tailwatch.mjs';
import { render } from './chart.js';
import { flight, launch, ownServices, TAILWATCH } from '../support/launch.js';

const TOKEN = 'a-token-from-a-secret';
const AUTHORIZED = { authorization: `Bearer ${TOKEN}` };

/** Does a kubelet's work in a folder: mounts the volumes, and returns the container's variables. */
function mount({ manifests, pod, container }, secrets = {}) {
  const root = scratchFolder('pod');
  const mountPaths = container.volumeMounts.map(({ mountPath }) => mountPath);
  const relocate = (text) => text.replace(new RegExp(`(${mountPaths.join('|')})(?=/|$)`, 'gm'), `${root}$1`);

  for (const { name, mountPath } of container.volumeMounts) {
    const { configMap, secret } = pod.spec.volumes.find((volume) => volume.name === name);
    const source = manifests.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === configMap?.name);
    mkdirSync(root + mountPath, { recursive: true });
    for (const [file, text] of Object.entries(source?.data ?? secrets[secret?.secretName] ?? {})) {
      writeFileSync(join(root, mountPath, file), relocate(text));
    }
  }
  const fromSecrets = (container.envFrom ?? []).flatMap(({ secretRef }) => Object.entries(secrets[secretRef.name]));
  const given = container.env.map(({ name, value }) => [name, relocate(value)]);
  return Object.fromEntries([...fromSecrets, ...given]);
}

const start = ({ container }, env) => launch([...TAILWATCH, ...container.args], { env, cwd: scratchFolder() });

async function chartTestStatus({ one }, daemon) {
  const [{ command, args }] = one('Pod').spec.containers;
  const url = args[0].replace('http://plant-tailwatch:8080', daemon.url);
  return (await new Child(command[0], [...command.slice(1), url]).exited).code;
}

describeWith(['helm'], 'the daemon, as the chart starts it by default', () => {
  it('passes its probes and the chart test', async () => {
    const release = await render();
    const daemon = await start(release, mount(release));
    for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
      expect(await daemon.request(release.container[probe].httpGet.path)).toMatchObject({ status: 200 });
    }
    expect(await chartTestStatus(release, daemon)).toBe(0);
    await daemon.stop();
    expect(await chartTestStatus(release, daemon)).toBe(1);
  });

  it('finds its state again in the next pod', async () => {
    const release = await render(null, { existingSecrets: ['tokens'] });
    const env = mount(release, { tokens: { TAILWATCH_HTTP_TOKEN: TOKEN } });
    const events = flight();

    const first = await start(release, env);
    await first.post('/v1/events', events.slice(0, -1), AUTHORIZED);
    expect(await first.stop()).toMatchObject({ code: 0 });

    const second = await start(release, env);
    const { body } = await second.post('/v1/events', events.at(-1), AUTHORIZED);
    expect(body.results).toMatchObject([{ status: 'scored' }]);
  });

  it("gives its own alerts the release's labels, and links through the Ingress", async () => {
    const { one } = await render('production-values.yaml');
    expect(parse(one('ConfigMap').data['tailwatch.yaml']).notify).toMatchObject({
      alertmanager: { labels: { job: 'plant-tailwatch', namespace: 'ops' } },
      dashboardUrl: 'https://tailwatch.example.com',
    });
  });

  it.each(['cpu-autoscaling-values.yaml', 'lag-autoscaling-values.yaml'])(
    'accepts what %s renders',
    async (example) => {
      const release = await render(example);
      const checked = await tailwatch(['config', 'check', ...release.container.args.slice(1)], { env: mount(release) });
      expect(checked).toMatchObject({ code: 0 });
    },
  );
});

describeWith(['helm', 'kafka-server', 'redis'], 'the daemon, as the chart starts it in production', () => {
  it('scores a topic on a secured broker, with the certificate and passwords of its Secrets', async () => {
    const kafka = await securedKafka();
    const { settings, send } = await ownServices(kafka);
    const notify = { alertmanager: { url: await plainServer((_request, response) => response.end()) } };
    const config = { ...settings, notify, kafka: { ...settings.kafka, brokers: [kafka.listeners.sasl] } };
    const release = await render('production-values.yaml', { config });
    const env = mount(release, {
      tailwatch: { TAILWATCH_HTTP_TOKEN: TOKEN, TAILWATCH_KAFKA_SASL_PASSWORD: kafka.user.password },
      'kafka-ca': { 'ca.crt': readFileSync(kafka.certificates.ca, 'utf8') },
    });
    await send(flight());

    const daemon = await start(release, env);
    await daemon.until('every event is scored', async () => (await daemon.metric('tailwatch_events_total')) === 600);
    expect(await daemon.request('/v1/keys')).toMatchObject({ status: 401 });
    expect(await daemon.request('/v1/keys', { headers: AUTHORIZED })).toMatchObject({ status: 200 });
    expect(await daemon.stop()).toMatchObject({ code: 0 });
  });
});
