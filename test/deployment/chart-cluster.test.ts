import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { output } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { until } from '../support/until.mjs';
import { Cluster, CLUSTER_TOOLS } from './cluster.js';
import { inProject } from '../support/project.js';

const CHART = inProject('helm');
const RELEASES = ['b587899', '0d5c8db'];
const VALUES = ['values.yaml', ...readdirSync(inProject('helm/ci')).map((name) => `ci/${name}`)];
const KINDS =
  'deployments,pods,services,configmaps,hpa,pdb,ingress,netpol,servicemonitors,prometheusrules,scaledobjects';
const SHARED = ['--set', 'config.kafka.brokers={kafka:9092},config.redis.url=redis://redis:6379'];
const PATIENTLY = { interval: 500 };

describeWith(CLUSTER_TOOLS, 'on a Kubernetes API server, the chart', () => {
  let cluster;
  beforeAll(() => (cluster = new Cluster()).start());
  afterAll(() => cluster.stop());

  async function installed(chart, ...args) {
    const { helm, kubectl } = await cluster.namespace();
    await helm('install', 'tailwatch', chart, ...args);
    const field = (kind, path) => kubectl('get', kind, 'tailwatch', '--output', `jsonpath={${path}}`);
    return {
      helm,
      kubectl,
      field,
      upgrade: (...more) => helm('upgrade', 'tailwatch', CHART, ...more),
      replicas: async () => Number(await field('deployment', '.spec.replicas')),
      async uninstall() {
        await helm('uninstall', 'tailwatch');
        await until('nothing is left', async () => (await kubectl('get', KINDS, '--output', 'name')) === '', PATIENTLY);
      },
    };
  }

  it.concurrent.for(VALUES)('is installed, upgraded, rolled back and removed with %s', async (name) => {
    const values = ['--values', `helm/${name}`];
    const { helm, kubectl, field, upgrade, uninstall } = await installed(CHART, ...values);
    await until('a pod is admitted', () => kubectl('get', 'pods', '--output', 'name'), PATIENTLY);
    await upgrade(...values, '--set', 'config.log.level=warn');
    expect(await field('configmap', '.data')).toContain('level: warn');
    await helm('rollback', 'tailwatch');
    expect(await field('configmap', '.data')).not.toContain('level: warn');
    await uninstall();
  });

  it.concurrent.for(RELEASES)('takes over from that of release %s, and rolls back to it', async (commit, { skip }) => {
    const old = scratchFolder('chart');
    const unpack = `git archive --output ${old}/chart.tar ${commit}:helm && tar -xf ${old}/chart.tar -C ${old}`;
    await output('sh', ['-c', unpack], { cwd: inProject('.') }).catch(() => skip('this clone lacks that commit'));
    const { helm, upgrade, replicas, uninstall } = await installed(old, '--values', `${old}/ci/production-values.yaml`);
    await upgrade('--reuse-values');
    expect(await replicas()).toBe(3);
    await helm('rollback', 'tailwatch');
    await uninstall();
  });

  it.concurrent('meets a standard that refuses a plain pod', async () => {
    const { kubectl } = await cluster.namespace();
    await expect(kubectl('run', 'plain', '--image', 'none')).rejects.toThrow(/violates PodSecurity "restricted/);
  });

  it.concurrent.for([
    ['server-side', true],
    ['client-side', false],
  ])('keeps its replicas when autoscaling is turned on, and through later upgrades, by %s apply', async ([, side]) => {
    const { helm, kubectl, upgrade, replicas } = await installed(
      CHART,
      ...SHARED,
      '--set',
      'replicaCount=3',
      `--server-side=${side}`,
    );
    const autoscaled = (tag) => upgrade(...SHARED, '--set', `autoscaling.enabled=true,image.tag=${tag}`);
    const scale = (count) => kubectl('scale', 'deployment', 'tailwatch', `--replicas=${count}`);
    for (const tag of ['a', 'b']) await autoscaled(tag);
    expect(await replicas()).toBe(3);

    await scale(4);
    for (const tag of ['c', 'd']) await autoscaled(tag);
    expect(await replicas()).toBe(4);
    await scale(5);
    await helm('rollback', 'tailwatch');
    expect(await replicas()).toBe(side ? 5 : 4);

    await upgrade(...SHARED, '--set', 'replicaCount=2', `--force-conflicts=${side}`);
    expect(await replicas()).toBe(2);
  });

  it.concurrent.for(['Succeeded', 'Failed'])(
    'leaves only its volume after a helm test whose pod has %s',
    async (phase) => {
      const { helm, kubectl, field, uninstall } = await installed(CHART);
      const outcome = helm('test', 'tailwatch', '--logs').catch((error) => error.message);
      // This is the kubelet's part.
      const report = ['--subresource=status', '--type=merge', '--patch', JSON.stringify({ status: { phase } })];
      await until('the pod is there', () => kubectl('patch', 'pod', 'tailwatch-test', ...report), PATIENTLY);
      expect(await outcome).toMatch(
        phase === 'Succeeded' ? /POD LOGS/ : /tailwatch-test.*failed|failed.*tailwatch-test/is,
      );
      await uninstall();
      expect(await field('pvc', '.metadata.name')).toBe('tailwatch');
    },
  );
});
