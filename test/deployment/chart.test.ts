import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { internalTopic } from '../../src/adapters/kafka/settings.js';
import { CACHE } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { render } from './chart.js';
import { inProject, readText, readYaml, tool } from '../support/project.js';

const EXAMPLES = readdirSync(inProject('helm/ci'));
const OLDEST_KUBERNETES = /\d+\.\d+/.exec(readYaml('helm/Chart.yaml').kubeVersion)[0];
const MODELS = { 'keda.sh': 'keda', 'monitoring.coreos.com': 'prometheus-operator' };

const modelPackage = ({ apiVersion }) => MODELS[apiVersion.split('/')[0]];
const selects = (selector, { metadata }) => Object.entries(selector).every(([k, v]) => metadata.labels[k] === v);
const everyManifest = async () =>
  (await Promise.all([null, ...EXAMPLES].map((example) => render(example)))).flatMap(({ manifests }) => manifests);

describeWith(['helm', 'kubernetes-validate'], 'the built-in resources of the chart', () => {
  it.each([
    ['oldest supported', ['--kubernetes-version', OLDEST_KUBERNETES]],
    ['newest', []],
  ])('fit the schemas of the %s Kubernetes', async (_, version) => {
    const builtIn = (await everyManifest()).filter((manifest) => !modelPackage(manifest));
    const input = builtIn.map((manifest) => JSON.stringify(manifest)).join('\n---\n');
    const report = await tool('kubernetes-validate', ['--strict', ...version, '-'], { input });
    expect(report.match(/ passed /g)).toHaveLength(builtIn.length);
  });
});

// The models are installed together with the image's Node.
describeWith(['helm', 'image-node'], 'the custom resources of the chart', () => {
  it('fit the schemas of KEDA and the Prometheus Operator', async () => {
    const custom = (await everyManifest()).filter(modelPackage);
    expect(custom.map(({ kind }) => kind).sort()).toEqual(['PrometheusRule', 'ScaledObject', 'ServiceMonitor']);
    for (const manifest of custom) {
      const { apiVersion, kind } = manifest;
      const models = join(CACHE, 'tools/npm/node_modules/@kubernetes-models', modelPackage(manifest));
      const { [kind]: Model } = await import(join(models, apiVersion, `${kind}.js`));
      new Model(manifest).validate();
    }
  });
});

describeWith(['helm'], 'the chart', () => {
  it.each(['values.yaml', ...EXAMPLES.map((name) => `ci/${name}`)])('passes a strict lint with %s', async (values) => {
    expect(await tool('helm', ['lint', '--strict', 'helm', '--values', `helm/${values}`])).toMatch('0 chart(s) failed');
  });

  it('has the version of the package', () => {
    expect(readYaml('helm/Chart.yaml').appVersion).toBe(readYaml('package.json').version);
  });

  it('replaces the pods when the configuration changes, and only then', async () => {
    const checksum = async (values) => (await render(null, values)).pod.metadata.annotations['checksum/config'];
    const original = await checksum({});
    expect(await checksum({ config: { alert: { rate: 0.01 } } })).not.toBe(original);
    expect(await checksum({ service: { port: 80 } })).toBe(original);
  });

  it('meets the restricted Pod Security Standard in every pod', async () => {
    const { pod, one } = await render();
    for (const { spec } of [pod, one('Pod')]) {
      expect(spec.securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } });
      expect(spec.containers[0].securityContext).toEqual({
        allowPrivilegeEscalation: false,
        readOnlyRootFilesystem: true,
        capabilities: { drop: ['ALL'] },
      });
    }
  });

  it('keeps local state on a volume that two pods never share', async () => {
    const { one, pod } = await render();
    const claimName = one('PersistentVolumeClaim').metadata.name;
    expect(pod.spec.volumes).toContainEqual({ name: 'state', persistentVolumeClaim: { claimName } });
    expect(one('Deployment').spec.strategy).toEqual({ type: 'Recreate' });
  });

  it.each([
    ['several replicas with no Redis', { replicaCount: 2 }, /config.redis.url/],
    ['autoscaling with no Redis', { autoscaling: { enabled: true } }, /config.redis.url/],
    ['a misspelt value', { replicaCont: 2 }, /replicaCont/],
    ['an Ingress with no host', { ingress: { enabled: true } }, /ingress.host/],
  ])('refuses %s', async (_, values, message) => {
    await expect(render(null, values)).rejects.toThrow(message);
  });

  it('leaves the number of replicas to KEDA, which watches each input topic', async () => {
    const { one } = await render('lag-autoscaling-values.yaml');
    expect(one('Deployment').spec).not.toHaveProperty('replicas');
    expect(one('ScaledObject').spec.triggers.map(({ metadata }) => metadata)).toMatchObject([
      { topic: 'pumps', consumerGroup: 'tailwatch', lagThreshold: '1000000' },
      { topic: 'engines', bootstrapServers: 'kafka-0.ops.svc:9092,kafka-1.ops.svc:9092' },
    ]);
  });

  it('gives KEDA qualified brokers as they are, and the internal topic when repartitioning', async () => {
    const brokers = ['kafka.data.svc:9092', '10.0.0.1:9092', '[fd00::1]:9092'];
    const kafka = { brokers, repartition: true, groupId: 'plant/1', startFrom: 'latest' };
    const { one } = await render('lag-autoscaling-values.yaml', { config: { kafka } });
    const topic = internalTopic({ ...kafka, topics: { input: ['pumps', 'engines'] } });
    expect(one('ScaledObject').spec.triggers.map(({ metadata }) => metadata)).toMatchObject([
      { topic, bootstrapServers: brokers.join(), offsetResetPolicy: 'earliest' },
    ]);
  });

  describe('in production', () => {
    it('lets replicas and the chart test reach a replica', async () => {
      const { one, pod, container } = await render('production-values.yaml', { config: { http: { port: 9000 } } });
      const [[ingress], [egress]] = [one('NetworkPolicy').spec.ingress, one('NetworkPolicy').spec.egress];
      expect([ingress.ports[0].port, egress.ports[0].port, container.ports[0].containerPort]).toEqual([
        9000, 9000, 9000,
      ]);
      expect(selects(ingress.from[0].podSelector.matchLabels, pod)).toBe(true);
      expect(selects(ingress.from[0].podSelector.matchLabels, one('Pod'))).toBe(true);
      expect(selects(egress.to[0].podSelector.matchLabels, pod)).toBe(true);
    });

    it('leads Prometheus to the replicas, and not to the chart test', async () => {
      const { one, pod } = await render('production-values.yaml');
      expect(selects(one('ServiceMonitor').spec.selector.matchLabels, one('Service'))).toBe(true);
      expect([pod, one('Pod')].map((target) => selects(one('Service').spec.selector, target))).toEqual([true, false]);
    });

    it('ships the rules, narrowed to its release, and the dashboard of deploy/', async () => {
      const { one, manifests } = await render('production-values.yaml');
      const rules = ({ groups }) => groups.flatMap(({ rules }) => rules);
      expect(rules(one('PrometheusRule').spec)).toHaveLength(rules(readYaml('deploy/prometheus/alerts.yaml')).length);
      for (const { expr } of rules(one('PrometheusRule').spec)) {
        const selectors = expr.match(/\b(up|tailwatch_\w+)\b[^}]*/g);
        for (const selector of selectors) expect(selector).toMatch(/^\w+\{job="plant-tailwatch", namespace="ops"/);
      }
      const { data } = manifests.find(({ metadata }) => metadata.labels.grafana_dashboard);
      expect(JSON.parse(data['tailwatch.json'])).toEqual(JSON.parse(readText('deploy/grafana/dashboard.json')));
    });
  });
});
