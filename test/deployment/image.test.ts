import { existsSync, readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { output } from '../support/child.mjs';
import { removeFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { buildImage, imageFolder, IS_ROOT } from './dockerfile.js';
import { flight, launch, ownServices, servesDashboard } from '../support/launch.js';
import { readText, readYaml, tool } from '../support/project.js';

describeWith(['hadolint'], 'the Dockerfile', () => {
  it('gives hadolint nothing to say', async () => {
    expect(await tool('hadolint', ['--failure-threshold', 'style', 'Dockerfile'])).toBe('');
  });
});

describeWith(['image-node'], 'the image, built in a folder', () => {
  let folder, image;
  beforeAll(async () => (image = await buildImage((folder = imageFolder()))));
  afterAll(() => removeFolder(folder));

  /** Under root it runs as the image's user, who can write nowhere in the image but the volume. */
  const asItsUser = () => ({ ...image.process, ...(IS_ROOT && { uid: image.uid, gid: image.gid }) });
  const start = (env) =>
    launch([...image.entrypoint, ...image.cmd], { ...asItsUser(), env: { ...image.process.env, ...env } });

  it('has the Node of its base, and no build tools', async () => {
    const [, major] = /^FROM node:(\d+)/m.exec(readText('Dockerfile'));
    expect(await output('node', ['--version'], asItsUser())).toMatch(`v${major}.`);
    expect(existsSync(image.path('/app/node_modules/typescript'))).toBe(false);
  });

  it('has the user, port and volume that the chart expects', () => {
    const { podSecurityContext, config } = readYaml('helm/values.yaml');
    expect(image).toMatchObject({
      uid: podSecurityContext.runAsUser,
      port: config.http.port,
      volume: config.state.dir,
    });
  });

  it('scores, refits in a worker, serves its page, and checkpoints to its volume on SIGTERM', async () => {
    const daemon = await start();
    const { body } = await daemon.post('/v1/events', flight());
    expect(body.results.some(({ anomaly }) => anomaly)).toBe(true);
    expect(await daemon.metric('tailwatch_refits_total', { outcome: 'fitted' })).toBeGreaterThan(0);
    expect(await servesDashboard(daemon)).toBe(true);

    expect(await daemon.stop('SIGTERM')).toEqual({ code: 0, signal: null });
    expect(readdirSync(image.path(image.volume))).toEqual(['.tailwatch']);
    expect(daemon.stderr).not.toMatch(/\(node:\d+\)/);
  });

  describeWith(['kafka', 'redis'], 'on Kafka and Redis', () => {
    it('scores and checkpoints, with no warning from its Node', async () => {
      const { env, send } = await ownServices();
      await send(flight());

      const daemon = await start({ ...env, TAILWATCH_STATE_CHECKPOINT_EVERY: '100ms' });
      await daemon.until('every event is scored', async () => (await daemon.metric('tailwatch_events_total')) === 600);
      await daemon.until('a checkpoint', () => daemon.metric('tailwatch_checkpoints_total', { outcome: 'written' }));
      expect(await daemon.stop('SIGTERM')).toEqual({ code: 0, signal: null });
      expect(daemon.stderr).not.toMatch(/\(node:\d+\)/);
    });
  });
});
