import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import mime from 'mime';
import send from 'send';
import { warnOfMarkdownLinks } from '../build/links.ts';
import { HTML, type Output, outputAt } from '../build/output.ts';
import { type Prepared, type PrepareOptions, prepare } from '../build/prepare.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { filesImportedBy } from '../config/modules.ts';
import { decodePath, hrefOf } from '../model/paths.ts';
import { describeProblem, Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { problemsPage } from './problems-page.ts';
import { EVENTS_PATH, Reloader } from './reload.ts';
import { type SiteWatcher, watchSite } from './watch.ts';

export interface PreviewOptions extends Pick<PrepareOptions, 'root' | 'astroPages' | 'onProgress'> {
  /** Where the server listens, such as `http://localhost:4321`. The config's base path is kept. */
  origin: string;
  /** Called after each build, with its errors and warnings. */
  onBuilt(problems: Problems): void;
}

interface Edition {
  problems: Problems;
  /** The prepared site, which is absent if the build had errors. */
  prepared?: Prepared;
}

/** Changes that come this close together, like those of a `git checkout`, cause a single rebuild. */
const SETTLE_MS = 30;

/**
 * The live preview behind `tentpost dev` and `astro dev`. It renders each page on request, drafts included, and reads
 * the site again whenever a file changes.
 */
export class Preview {
  readonly #options: PreviewOptions;
  readonly #reloader = new Reloader();
  readonly #watcher: Promise<SiteWatcher>;
  /** The most recent build, which may still be queued or running. Requests await it, so they never get a stale page. */
  #edition: Promise<Edition>;
  #queued = false;

  constructor(options: PreviewOptions) {
    this.#options = options;
    this.#watcher = watchSite(options.root, () => this.#queueRebuild());
    this.#edition = this.#watcher.then(() => this.#rebuild());
  }

  /** Waits for the first build to end, and returns the URL of the home page. */
  async ready(): Promise<string> {
    return (await this.#edition).prepared?.content.site.url ?? `${this.#options.origin}/`;
  }

  /** Returns the current site, drafts included. Throws if the site has errors. */
  async site(): Promise<Site> {
    const { prepared, problems } = await this.#edition;
    if (!prepared) throw new Error(problems.list().map(describeProblem).join('\n'));
    return prepared.content.site;
  }

  /** Returns whether the preview serves this URL. While the site has errors, the error page is served at every URL. */
  async has(url: string): Promise<boolean> {
    const { prepared } = await this.#edition;
    const pathname = url.replace(/\?.*/s, '');
    return !prepared || pathname === EVENTS_PATH || outputFor(prepared, pathname) !== undefined;
  }

  /** Answers a request with a file of the site, the 404 page, the error page or the stream of reload events. */
  async respond(request: IncomingMessage, response: ServerResponse, url = request.url ?? '/'): Promise<void> {
    const pathname = url.replace(/\?.*/s, '');
    if (pathname === EVENTS_PATH) return this.#reloader.listen(response);
    response.setHeader('cache-control', 'no-store');

    const { prepared, problems } = await this.#edition;
    if (!prepared) return this.#sendText(response, 500, HTML, problemsPage(problems));
    const home = hrefOf(prepared.content.site, '/');
    if (home !== '/' && (pathname === '/' || `${pathname}/` === home)) {
      response.writeHead(302, { location: home }).end();
      return;
    }

    const found = outputFor(prepared, pathname);
    const output = found ?? outputAt(prepared.outputs, '/404.html');
    if (output) await this.#send(request, response, found ? 200 : 404, output);
    else response.writeHead(404).end();
  }

  async close(): Promise<void> {
    this.#reloader.close();
    await (await this.#watcher).close();
    await this.#edition;
  }

  async #send(request: IncomingMessage, response: ServerResponse, status: number, output: Output): Promise<void> {
    if ('render' in output) {
      try {
        return this.#sendText(response, status, output.type, await output.render());
      } catch (caught) {
        const problems = new Problems();
        problems.record(caught);
        return this.#sendText(response, 500, HTML, problemsPage(problems));
      }
    }
    response.statusCode = status;
    response.setHeader('content-type', mime.getType(output.path) ?? 'application/octet-stream');
    send(request, encodeURIComponent(output.copyOf), { dotfiles: 'allow' }).pipe(response);
  }

  /** Sends rendered content, and appends the live-reload script if the content is HTML. */
  #sendText(response: ServerResponse, status: number, type: string, text: string | Uint8Array): void {
    response.writeHead(status, { 'content-type': typeof text === 'string' ? `${type}; charset=utf-8` : type });
    response.end(type === HTML ? Buffer.from(text) + this.#reloader.script : text);
  }

  #queueRebuild(): void {
    if (this.#queued) return;
    this.#queued = true;
    this.#edition = this.#edition.then(async () => {
      await delay(SETTLE_MS);
      this.#queued = false;
      return this.#rebuild();
    });
  }

  async #rebuild(): Promise<Edition> {
    const { origin, onBuilt, ...options } = this.#options;
    const started = Date.now();
    const problems = new Problems();
    const url = (configured: string): string => origin + new URL(configured).pathname;
    let prepared: Prepared | undefined;
    try {
      prepared = await prepare({ ...options, url, drafts: true }, problems);
      warnOfMarkdownLinks(prepared.content, prepared.outputs, problems);
    } catch (caught) {
      problems.record(caught);
    }
    const sources = [...filesImportedBy(join(options.root, CONFIG_FILE)), ...(prepared?.theme.sources ?? [])];
    await (await this.#watcher).follow(sources, started);
    onBuilt(problems);
    this.#reloader.announce();
    return { problems, prepared: problems.hasErrors ? undefined : prepared };
  }
}

/** Returns the output for a request's URL path, which is percent-encoded and includes the site's base path. */
function outputFor({ content, outputs }: Prepared, pathname: string): Output | undefined {
  const home = hrefOf(content.site, '/');
  if (!pathname.startsWith(home)) return undefined;
  return outputAt(outputs, decodePath(pathname.slice(home.length - 1)).normalize('NFC'));
}
