import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';

export const EVENTS_PATH = '/.tentpost-reload';

/**
 * Reloads the preview's open pages after each build, using server-sent events. Each page embeds the id of the build
 * that rendered it, so a page that connects just after a rebuild still notices that it is out of date.
 */
export class Reloader {
  #edition = randomUUID();
  readonly #listeners = new Set<ServerResponse>();

  /**
   * The script to append to each page. A hidden tab disconnects, because a browser allows only six connections to one
   * host.
   */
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

  /** Keeps a response open as an event stream, and sends the current build id at once. */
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
