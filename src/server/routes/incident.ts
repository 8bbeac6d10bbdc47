import { z } from 'zod';
import type { IncidentFile } from '../../daemon/api.js';
import { Rulebook } from '../../detector/rules/rulebook.js';
import { thresholdOf } from '../../detector/settings.js';
import { quote } from '../../base/errors.js';
import { plainSeries } from '../../evidence/series.js';
import { PeakBuffer } from '../../evidence/peak-buffer.js';
import { incidentDetailSchema, type IncidentDetail } from '../schemas/api.js';
import { fromHolder } from './holder.js';
import { route, type Services } from './route.js';

const NO_EVIDENCE = { ...new PeakBuffer(1).read([]), first: null, last: null, blamed: [], anomalies: [] };

export const noSuchIncident = (id: string): string =>
  `There is no incident ${quote(id)}, or it is no longer kept. GET /v1/incidents lists them.`;

function detailOf({ incident, evidence }: IncidentFile, { daemon }: Services): IncidentDetail {
  const { first, last, blamed, anomalies, ...series } = evidence ?? NO_EVIDENCE;
  const { features, ...points } = plainSeries(series);
  const settings = daemon.classes.named(incident.class);
  const rules = Rulebook.of(settings);
  return {
    ...incident,
    evidence: {
      ...points,
      features: Object.fromEntries(
        features.map(({ name, ...sensor }) => [name, { ...sensor, limits: rules.limitsOf(name) }]),
      ),
      threshold: thresholdOf(settings.alert),
      first,
      last,
      blamed,
      anomalies: anomalies.map((anomaly) => daemon.labelled(anomaly)),
    },
  };
}

export const incidentRoute = route({
  id: 'getIncident',
  method: 'GET',
  path: '/v1/incidents/:id',
  summary: 'Show an incident with its evidence: its scores, and the readings and expected values of its sensors.',
  input: z.strictObject({ id: z.string() }),
  answer: incidentDetailSchema,
  // Parsing a record would drop a feature named `__proto__`.
  peerAnswer: z.custom<IncidentDetail>((answer) => incidentDetailSchema.safeParse(answer).success),
  handle(call) {
    const { id } = call.input;
    const own = call.daemon.incident(id).then((file) => file && detailOf(file, call));
    return fromHolder(call, own, 'incident', noSuchIncident(id));
  },
});
