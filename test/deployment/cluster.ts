import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child, output } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { signingKey } from '../support/issuer.mjs';
import { freePort, LOOPBACK } from '../support/ports.mjs';
import { which } from '../support/tools.mjs';
import { until } from '../support/until.mjs';
import { inProject } from '../support/project.js';

export const CLUSTER_TOOLS = ['helm', 'kubectl', 'etcd', 'kube-apiserver', 'kube-controller-manager', 'openssl'];

const CONTROLLERS = ['deployment', 'replicaset', 'serviceaccount', 'garbagecollector'];
const CUSTOM_KINDS = [
  ['ServiceMonitor', 'monitoring.coreos.com', 'v1'],
  ['PrometheusRule', 'monitoring.coreos.com', 'v1'],
  ['ScaledObject', 'keda.sh', 'v1alpha1'],
];

const flags = (options) => Object.entries(options).map(([name, value]) => `--${name}=${value}`);

/** A real control plane on loopback. It has no node, so pods are admitted and stay pending. */
export class Cluster {
  private readonly folder = scratchFolder('kubernetes');
  private readonly servers = [];
  /** Nothing of the user's own, so that no other cluster can be reached. */
  private readonly env = { PATH: process.env.PATH, HOME: this.folder, KUBECONFIG: join(this.folder, 'kubeconfig') };

  async start() {
    const [client, peer] = [`http://${LOOPBACK}:${await freePort()}`, `http://${LOOPBACK}:${await freePort()}`];
    const port = await freePort();
    await this.writeCredentials(port);
    this.serve('etcd', {
      'data-dir': 'etcd',
      'listen-client-urls': client,
      'advertise-client-urls': client,
      'listen-peer-urls': peer,
      'initial-advertise-peer-urls': peer,
      'initial-cluster': `default=${peer}`,
    });
    const api = this.serve('kube-apiserver', {
      'etcd-servers': client,
      'bind-address': LOOPBACK,
      'advertise-address': LOOPBACK,
      'secure-port': port,
      'endpoint-reconciler-type': 'none',
      'tls-cert-file': 'tls.crt',
      'tls-private-key-file': 'tls.key',
      'token-auth-file': 'tokens.csv',
      'authorization-mode': 'RBAC',
      'service-cluster-ip-range': '10.96.0.0/24',
      'service-account-issuer': `https://${LOOPBACK}`,
      'service-account-key-file': 'accounts.key',
      'service-account-signing-key-file': 'accounts.key',
    });
    await api.until('the API server is ready', () => this.run('kubectl', ['get', '--raw', '/readyz']), {
      interval: 1000,
    });
    // The garbage collector learns of kinds when it starts.
    await this.create(...CUSTOM_KINDS.map(definitionOf), {
      apiVersion: 'scheduling.k8s.io/v1',
      kind: 'PriorityClass',
      metadata: { name: 'monitoring' },
      value: 1000,
    });
    await this.run('kubectl', ['wait', '--for', 'condition=Established', 'crd', '--all']);
    this.serve('kube-controller-manager', {
      kubeconfig: 'kubeconfig',
      'secure-port': 0,
      'leader-elect': false,
      controllers: CONTROLLERS,
    });
  }

  stop() {
    return Promise.all(this.servers.map((server) => server.kill()));
  }

  /** A new namespace under the `restricted` Pod Security Standard, with `helm` and `kubectl` to work in it. */
  async namespace() {
    const name = `test-${randomUUID()}`;
    const labels = Object.fromEntries(
      ['enforce', 'warn'].map((mode) => [`pod-security.kubernetes.io/${mode}`, 'restricted']),
    );
    await this.create({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
    const [helm, kubectl] = ['helm', 'kubectl'].map(
      (command) =>
        (...args) =>
          this.run(command, ['--namespace', name, ...args]),
    );
    await until('its service account', () => kubectl('get', 'serviceaccount', 'default'), { interval: 500 });
    return { helm, kubectl };
  }

  /** A warning, as of Pod Security or of a deprecated API, is a failure too. */
  private async run(command, args, input) {
    const child = new Child(which(command), args, { cwd: inProject('.'), env: this.env, input });
    const { code } = await child.exited;
    if (code !== 0 || /warning/i.test(child.stderr)) throw new Error(`${command} ${args.join(' ')}:\n${child.stderr}`);
    return child.stdout;
  }

  private create(...items) {
    return this.run(
      'kubectl',
      ['create', '--filename', '-'],
      JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
    );
  }

  private serve(command, options) {
    this.servers.push(new Child(which(command), flags(options), { cwd: this.folder, env: this.env }));
    return this.servers.at(-1);
  }

  private async writeCredentials(port) {
    const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:${LOOPBACK}`;
    await output('openssl', [...request.split(' '), '-keyout', 'tls.key', '-out', 'tls.crt'], { cwd: this.folder });
    const token = randomUUID();
    const cluster = { server: `https://${LOOPBACK}:${port}`, 'certificate-authority': 'tls.crt' };
    const kubeconfig = JSON.stringify({
      'current-context': 'test',
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
      clusters: [{ name: 'test', cluster }],
      users: [{ name: 'admin', user: { token } }],
    });
    const files = { kubeconfig, 'tokens.csv': `${token},admin,admin,system:masters\n`, 'accounts.key': signingKey() };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(this.folder, name), text, { mode: 0o600 });
  }
}

/** It accepts any field. chart.test.ts holds these resources against their real schemas. */
function definitionOf([kind, group, version]) {
  const plural = `${kind.toLowerCase()}s`;
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: version, served: true, storage: true, schema }];
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}` },
    spec: { group, scope: 'Namespaced', names: { kind, plural }, versions },
  };
}
