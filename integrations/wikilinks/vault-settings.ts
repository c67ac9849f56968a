import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Tools } from '../../src/index.ts';

// Reads the settings that Obsidian keeps in a vault's `.obsidian/` folder. The vault is `content/` or the site's folder.

export interface VaultSettings {
  isVault: boolean;
  /** The folders and files under `content/` that hold templates rather than notes. */
  templatePaths: string[];
}

/** The settings that name templates: of the Templates and Daily notes core plugins, and of Templater. */
const TEMPLATE_SETTINGS = [
  { file: 'templates.json', key: 'folder' },
  { file: 'daily-notes.json', key: 'template' },
  { file: 'plugins/templater-obsidian/data.json', key: 'templates_folder' },
];

/** Each build makes new tools, so the settings are read once a build. */
const settingsByTools = new WeakMap<object, VaultSettings>();

export function readVaultSettings(tools: Pick<Tools, 'root'>): VaultSettings {
  let settings = settingsByTools.get(tools);
  if (!settings) {
    const vault = ['content', '.'].find((folder) => existsSync(join(tools.root, folder, '.obsidian')));
    settings = { isVault: vault !== undefined, templatePaths: vault ? listTemplatePaths(tools.root, vault) : [] };
    settingsByTools.set(tools, settings);
  }
  return settings;
}

function listTemplatePaths(root: string, vault: string): string[] {
  return TEMPLATE_SETTINGS.flatMap(({ file, key }) => {
    const name = readSetting(root, posix.join(vault, '.obsidian', file), key);
    if (typeof name !== 'string') return [];
    const path = posix.relative('/content', posix.join('/', vault, name)).normalize('NFC');
    return path ? [path, `${path}.md`] : [];
  });
}

function readSetting(root: string, file: string, key: string): unknown {
  if (!existsSync(join(root, file))) return undefined;
  try {
    return JSON.parse(readFileSync(join(root, file), 'utf8'))[key];
  } catch {
    // Going on without the setting would publish the templates.
    throw `${file} is not a JSON object, so the templates cannot be told from the notes. Correct it or delete it.`;
  }
}
