import type { Problems } from '../../model/problem.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';

// Converts the redirects that the old site, the one that is being imported, had in its host's config to the lines of a
// `_redirects` file. The formats are at https://docs.netlify.com/routing/redirects/ and
// https://vercel.com/docs/project-configuration.

interface HostRule {
  from: string;
  to: string;
  status: string;
  /** False for a rule that has conditions, headers or a signature, or that is a rewrite. */
  isPlain: boolean;
}

/** Matches a path with at most placeholders such as `:year` and a final `*`. A full URL is one of another domain. */
const SOURCE_PATTERN = /^(https?:\/)?\/[^\s*()?#]*\*?$/;
const TARGET_PATTERN = /^(https?:\/)?\/[^\s*$]*$/;

/** Returns the rules of `netlify.toml` and `vercel.json` that `_redirects` can express, and warns about the others. */
export function buildHostRedirects(files: OldSiteFiles, problems: Problems): string {
  const readers = { 'netlify.toml': listNetlifyRules, 'vercel.json': listVercelRules };
  let text = '';
  for (const [path, listRules] of Object.entries(readers).filter(([name]) => files.paths.has(name))) {
    const location = { file: files.toAbsolutePath(path) };
    let rules: HostRule[] = [];
    try {
      rules = listRules(files.readDataFile(path));
    } catch {
      problems.warn(location, 'This cannot be read, so any redirects in it are left out.', 'Mend it and import again.');
    }
    const converted = rules.filter(
      ({ from, to, isPlain }) => isPlain && SOURCE_PATTERN.test(from) && TARGET_PATTERN.test(to),
    );
    // Only the start of a rule is quoted, because a proxy's target may hold a key.
    for (const { from } of rules.filter((rule) => !converted.includes(rule))) {
      const cause = `The rule for ${from} is more than a plain redirect, so it is left out.`;
      problems.warn(location, cause, 'Set it up on your new host. If it kept readers out, do so before you publish.');
    }
    if (converted.length === 0) continue;
    text += converted.map(({ from, to, status }) => `${from} ${to} ${status}\n`).join('');
    const cause = 'Its redirects are now in public/_redirects, which Netlify and Cloudflare Pages read.';
    problems.warn(location, cause, "On another host, put them in that host's config, or in the posts' `aliases`.");
  }
  return text;
}

function listRecords(value: unknown): LooseRecord[] {
  return Array.isArray(value) ? value.map(toRecord) : [];
}

function listNetlifyRules({ redirects }: LooseRecord): HostRule[] {
  return listRecords(redirects).map(({ from, to, status = 301, force, ...others }) => ({
    from: toText(from) ?? '',
    to: toText(to) ?? '',
    status: `${status}${force === true ? '!' : ''}`,
    isPlain: /^30[12378]$/.test(String(status)) && Object.keys(others).length === 0,
  }));
}

function listVercelRules({ redirects, rewrites, routes }: LooseRecord): HostRule[] {
  const plainRules = listRecords(redirects).map(({ source, destination, permanent, statuscode, ...others }) => {
    const from = toText(source) ?? '';
    // A final `:path*` or `(.*)` matches the rest of the address, which `_redirects` calls a splat.
    const [rest, name] = /(?::(\w+)(?:\*|\(\.\*\))|\(\.\*\))$/.exec(from) ?? [];
    const to = toText(destination) ?? '';
    const status = String(statuscode ?? (String(permanent) === 'false' ? 307 : 308));
    return {
      from: rest ? `${from.slice(0, -rest.length)}*` : from,
      to: rest ? to.replace(name ? new RegExp(`:${name}\\b\\*?`) : '$1', ':splat') : to,
      status,
      isPlain: /^30[12378]$/.test(status) && !/:\w+\+/.test(from) && Object.keys(others).length === 0,
    };
  });
  const otherRules = [...listRecords(rewrites), ...listRecords(routes)].flatMap(({ source, src }) => {
    const from = toText(source ?? src);
    return from ? { from, to: '', status: '', isPlain: false } : [];
  });
  return [...plainRules, ...otherRules];
}
