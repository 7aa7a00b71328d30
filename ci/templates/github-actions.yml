# Copy to .github/workflows/threadproof.yml, and name your sources and flags in the step "Check".
# With a compile_commands.json, write `-p build` in place of both.
# Set the repository variable THREADPROOF_GIT_URL to the address that you clone threadproof from.
name: threadproof

on: [push, pull_request]

permissions:
  actions: read
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4

      - name: Install
        env:
          THREADPROOF_GIT_URL: ${{ vars.THREADPROOF_GIT_URL }}
        run: |
          git clone --depth 1 "$THREADPROOF_GIT_URL" /tmp/threadproof
          /tmp/threadproof/ci/setup
          cargo install --locked --path /tmp/threadproof

      - name: Check
        run: |
          threadproof check src/*.c --timeout 1800 --report sarif=threadproof.sarif --report html=threadproof.html -- -Iinclude

      # An incomplete run lacks findings, and uploading it would close their alerts.
      - name: Ask whether the run was complete
        id: run
        if: ${{ !cancelled() }}
        run: |
          if grep -qs '"executionSuccessful": true' threadproof.sarif; then echo complete=true >> "$GITHUB_OUTPUT"; fi

      - name: Upload to code scanning
        if: ${{ !cancelled() && steps.run.outputs.complete == 'true' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: threadproof.sarif
          category: threadproof

      - name: Keep the HTML report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: threadproof
          path: threadproof.html
