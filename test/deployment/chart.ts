import { parseAllDocuments } from 'yaml';
import { tool } from '../support/project.js';

/** What `helm template` gives for a file of helm/ci/, or for the defaults, with `overrides` on top. */
export async function render(example = null, overrides = {}) {
  const values = [...(example ? ['--values', `helm/ci/${example}`] : []), '--values', '-'];
  const text = await tool('helm', ['template', 'plant', 'helm', '--namespace', 'ops', ...values], {
    input: JSON.stringify(overrides),
  });
  const manifests = parseAllDocuments(text).map((document) => document.toJS());
  const one = (kind) => manifests.find((manifest) => manifest.kind === kind);
  const pod = one('Deployment').spec.template;
  return { manifests, one, pod, container: pod.spec.containers[0] };
}
