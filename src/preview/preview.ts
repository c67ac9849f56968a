import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import mime from 'mime';
import { warnAboutBrokenMarkdownLinks } from '../build/links.ts';
import { findOutput, HTML_TYPE, type OutputFile } from '../build/output.ts';
import { type PreparedSite, type PrepareOptions, prepareSite } from '../build/prepare.ts';
import { listConfigImports } from '../config/import-config.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { decodePath, hrefOf } from '../model/paths.ts';
import { formatProblem, Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { renderProblemsPage } from './problems-page.ts';
import { LiveReloader, RELOAD_EVENTS_PATH } from './reload.ts';
import { sendFile } from './send-file.ts';
import { type SiteWatcher, watchSite } from './watch.ts';

export interface PreviewOptions extends Pick<PrepareOptions, 'root' | 'astroPages' | 'onProgress'> {
  /** Where the server listens, such as `http://localhost:4321`. The config's base path is kept. */
  origin: string;
  /** Called after each build, with its errors and warnings. */
  onBuilt(problems: Problems): void;
}

interface PreviewBuild {
  problems: Problems;
  /** The site and its list of output files, not yet rendered. It is absent if the build had errors. */
  prepared?: PreparedSite;
}

/** Changes that come this close together, like those of a `git checkout`, cause a single rebuild. */
const DEBOUNCE_MS = 30;

/**
 * The live preview behind `tentpost dev` and `astro dev`. It renders each page on request, drafts included, and reads
 * the site again whenever a file changes.
 */
export class Preview {
  readonly #options: PreviewOptions;
  readonly #reloader = new LiveReloader();
  readonly #watcher: Promise<SiteWatcher>;
  /** The most recent build, which may still be queued or running. Requests await it, so they never get a stale page. */
  #latestBuild: Promise<PreviewBuild>;
  #isRebuildQueued = false;

  constructor(options: PreviewOptions) {
    this.#options = options;
    this.#watcher = watchSite(options.root, () => this.#queueRebuild());
    this.#latestBuild = this.#watcher.then(() => this.#rebuild());
  }

  /** Waits for the first build to end, and returns the URL of the home page. */
  async ready(): Promise<string> {
    return (await this.#latestBuild).prepared?.content.site.url ?? `${this.#options.origin}/`;
  }

  /** Returns the current site, drafts included. Throws if the site has errors. */
  async site(): Promise<Site> {
    const { prepared, problems } = await this.#latestBuild;
    if (!prepared) throw new Error(problems.list().map(formatProblem).join('\n'));
    return prepared.content.site;
  }

  /** Returns whether the preview serves this URL. While the site has errors, the error page is served at every URL. */
  async has(url: string): Promise<boolean> {
    const { prepared } = await this.#latestBuild;
    const pathname = stripQuery(url);
    return !prepared || pathname === RELOAD_EVENTS_PATH || findOutputByPathname(prepared, pathname) !== undefined;
  }

  /** Answers a request with a file of the site, the 404 page, the error page or the stream of reload events. */
  async respond(request: IncomingMessage, response: ServerResponse, url = request.url ?? '/'): Promise<void> {
    const pathname = stripQuery(url);
    if (pathname === RELOAD_EVENTS_PATH) return this.#reloader.addClient(response);
    response.setHeader('cache-control', 'no-store');

    const { prepared, problems } = await this.#latestBuild;
    if (!prepared) return this.#sendText(response, 500, HTML_TYPE, renderProblemsPage(problems));
    // A site that lives under a base path, such as `/blog/`, is also reached from `/` and from `/blog`.
    const home = hrefOf(prepared.content.site, '/');
    if (home !== '/' && (pathname === '/' || `${pathname}/` === home)) {
      response.writeHead(302, { location: home }).end();
      return;
    }

    const found = findOutputByPathname(prepared, pathname);
    const output = found ?? findOutput(prepared.outputs, '/404.html');
    if (output) await this.#send(request, response, found ? 200 : 404, output);
    else response.writeHead(404).end();
  }

  async close(): Promise<void> {
    this.#reloader.close();
    await (await this.#watcher).close();
    await this.#latestBuild;
  }

  async #send(request: IncomingMessage, response: ServerResponse, status: number, output: OutputFile): Promise<void> {
    if ('render' in output) {
      try {
        return this.#sendText(response, status, output.type, await output.render());
      } catch (error) {
        const problems = new Problems();
        problems.record(error);
        return this.#sendText(response, 500, HTML_TYPE, renderProblemsPage(problems));
      }
    }
    response.statusCode = status;
    response.setHeader('content-type', mime.getType(output.path) ?? 'application/octet-stream');
    await sendFile(request, response, output.copyOf);
  }

  /** Sends rendered content, and appends the live-reload script if the content is HTML. */
  #sendText(response: ServerResponse, status: number, type: string, text: string | Uint8Array): void {
    response.writeHead(status, { 'content-type': typeof text === 'string' ? `${type}; charset=utf-8` : type });
    response.end(type === HTML_TYPE ? Buffer.from(text) + this.#reloader.script : text);
  }

  #queueRebuild(): void {
    if (this.#isRebuildQueued) return;
    this.#isRebuildQueued = true;
    this.#latestBuild = this.#latestBuild.then(async () => {
      await delay(DEBOUNCE_MS);
      this.#isRebuildQueued = false;
      return this.#rebuild();
    });
  }

  async #rebuild(): Promise<PreviewBuild> {
    const { origin, onBuilt, ...options } = this.#options;
    const started = Date.now();
    const problems = new Problems();
    const toPreviewUrl = (configuredUrl: string): string => origin + new URL(configuredUrl).pathname;
    let prepared: PreparedSite | undefined;
    try {
      prepared = await prepareSite({ ...options, url: toPreviewUrl, drafts: true }, problems);
      warnAboutBrokenMarkdownLinks(prepared.content, prepared.outputs, problems);
    } catch (error) {
      problems.record(error);
    }
    const sources = [...listConfigImports(join(options.root, CONFIG_FILE)), ...(prepared?.theme.sources ?? [])];
    await (await this.#watcher).addFiles(sources, started);
    onBuilt(problems);
    this.#reloader.reloadClients();
    return { problems, prepared: problems.hasErrors ? undefined : prepared };
  }
}

/** Returns the output for a request's URL path, which is percent-encoded and includes the site's base path. */
function findOutputByPathname({ content, outputs }: PreparedSite, pathname: string): OutputFile | undefined {
  const home = hrefOf(content.site, '/');
  if (!pathname.startsWith(home)) return undefined;
  const sitePath = `/${pathname.slice(home.length)}`;
  return findOutput(outputs, decodePath(sitePath).normalize('NFC'));
}

function stripQuery(url: string): string {
  return url.replace(/\?.*/s, '');
}
