export const PAGES_WORKFLOW_FILE = '.github/workflows/publish.yml';

/** The GitHub Actions workflow that is written into a new site to build it and publish it on GitHub Pages. */
export const PAGES_WORKFLOW = `# Publishes the site on GitHub Pages. In the repository's Settings, under Pages, set Source to "GitHub Actions".
name: Publish

on:
  push:
    branches: [main]
  schedule:
    - cron: "17 6 * * *" # Once a day, for scheduled posts.
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: \${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # Dates, edits and deletions come from the history.
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - uses: actions/cache@v5
        with:
          path: .tentpost-cache
          key: tentpost-\${{ github.sha }}
          restore-keys: tentpost-
      - id: pages
        uses: actions/configure-pages@v6
      - run: npm install
      - run: npx --no-install tentpost build --url "\${{ steps.pages.outputs.base_url }}"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist
          include-hidden-files: true # For .well-known/.
      - id: deploy
        uses: actions/deploy-pages@v5
      - name: Tell the companion
        if: vars.COMPANION_URL != ''
        continue-on-error: true
        env:
          COMPANION_URL: \${{ vars.COMPANION_URL }}
        run: curl --fail --silent --show-error --max-time 10 -X POST "\${COMPANION_URL%/}/sync"
`;
