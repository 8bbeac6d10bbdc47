import { auditRoute } from './audit.js';
import { clusterRoutes } from './clusters.js';
import { eventsRoute } from './events.js';
import { incidentRoute } from './incident.js';
import { keyListRoute } from './key-list.js';
import { keyRoutes } from './key.js';
import { runRoutes } from './runs.js';
import { searchRoutes } from './search.js';
import { statusRoute } from './status.js';

export const ROUTES = [
  eventsRoute,
  statusRoute,
  keyListRoute,
  ...keyRoutes,
  ...searchRoutes,
  incidentRoute,
  ...clusterRoutes,
  ...runRoutes,
  auditRoute,
];
