import type { Incident, Result } from '../../detector/messages.js';
import type { StoredRecent } from './stored.js';

const KEPT = 500;

/** A partition's latest anomalies and incidents, oldest first. */
export class Recent {
  unsaved = false;
  private readonly results: Result[];
  private readonly byId: Map<string, Incident>;

  constructor({ anomalies, incidents }: StoredRecent) {
    this.results = anomalies;
    this.byId = new Map(incidents.map((incident) => [incident.id, incident]));
  }

  get anomalies(): Result[] {
    return this.results.slice(-KEPT);
  }

  get incidents(): Incident[] {
    return [...this.byId.values()];
  }

  addAnomaly(result: Result): void {
    if (this.results.push(result) > 2 * KEPT) this.results.splice(0, KEPT);
    this.unsaved = true;
  }

  addIncident(incident: Incident): void {
    this.byId.delete(incident.id);
    this.byId.set(incident.id, incident);
    const [oldest] = this.byId.keys();
    if (this.byId.size > KEPT) this.byId.delete(oldest);
    this.unsaved = true;
  }
}
