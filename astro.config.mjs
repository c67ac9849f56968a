import { defineConfig } from 'astro/config';
import tentpost from 'tentpost/astro';

export default defineConfig({ integrations: [tentpost()] });
