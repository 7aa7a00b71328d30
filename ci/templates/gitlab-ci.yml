# Add to .gitlab-ci.yml, and name your sources and flags in `script`.
# With a compile_commands.json, write `-p build` in place of both.
# Set the CI/CD variable THREADPROOF_GIT_URL to the address that you clone threadproof from.
threadproof:
  stage: test
  image: rust:1-bookworm
  before_script:
    - git clone --depth 1 "$THREADPROOF_GIT_URL" /tmp/threadproof
    - /tmp/threadproof/ci/setup
    - cargo install --locked --path /tmp/threadproof
  script:
    # Findings go to the merge request. Leave out --exit-zero to have them fail the job too.
    - threadproof check src/*.c --exit-zero --timeout 1800 --report gitlab=threadproof.json --report html=threadproof.html -- -Iinclude
  artifacts:
    when: always
    paths:
      - threadproof.html
    reports:
      codequality: threadproof.json
