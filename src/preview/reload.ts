import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';

export const EVENTS_PATH = '/.tentpost-reload';

/** Reloads open pages. Each page knows its edition, so one that connects just after a change still learns of it. */
export class Reloader {
  #edition = randomUUID();
  readonly #listeners = new Set<ServerResponse>();

  /** A hidden tab hangs up, since a browser allows only six connections to a host. */
  get script(): string {
    return `<script type="module">
let events;
function listen() {
  events?.close();
  if (document.hidden) return;
  events = new EventSource('${EVENTS_PATH}');
  events.onmessage = ({ data }) => data === '${this.#edition}' || location.reload();
}
document.addEventListener('visibilitychange', listen);
listen();
</script>`;
  }

  listen(response: ServerResponse): void {
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
    response.write(`data: ${this.#edition}\n\n`);
    this.#listeners.add(response);
    response.on('close', () => this.#listeners.delete(response));
  }

  announce(): void {
    this.#edition = randomUUID();
    for (const response of this.#listeners) response.write(`data: ${this.#edition}\n\n`);
  }

  close(): void {
    for (const response of this.#listeners) response.end();
  }
}
