# Start it:       docker compose up -d
# Get the token:  docker compose exec coordinator cat /data/token
#
# A variable that has no value here is passed on from your shell, or from a file named .env.
# docs/deployment.md has the rest.

x-part: &part
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-phrasemill: &phrasemill
  <<: *part
  image: ${PHRASEMILL_IMAGE:-phrasemill:local}
  pull_policy: never
  stop_grace_period: 30s # For the job or the commit in hand.

x-environment: &environment
  PHRASEMILL_REDIS: redis://:${PHRASEMILL_REDIS_PASSWORD:-}@redis:6379
  PHRASEMILL_LOG_FORMAT:
  PHRASEMILL_MEMORY:
  PHRASEMILL_JOB_TIMEOUT:
  PHRASEMILL_ENCODER:
  HF_HOME: /models

x-worker: &worker
  <<: *phrasemill
  depends_on: [coordinator] # Which builds the image.
  environment:
    <<: *environment
    PHRASEMILL_HEALTH_FILE: /tmp/healthy
  volumes: ["store:/store"]
  healthcheck:
    test: find /tmp/healthy -newermt "10 seconds ago" | grep -q .
    interval: 5s
    start_period: 3m # Long enough to compile for another processor than the builder's.

services:
  # It saves nothing: all that it holds can be made again from the workspace.
  redis:
    <<: *part
    image: ${PHRASEMILL_REDIS_IMAGE:-redis:7.4-alpine}
    user: "65534:65534" # A number, since Redis's and Valkey's images name their users differently.
    tmpfs: /data:mode=1777
    command:
      - redis-server
      - --save
      - ""
      - --protected-mode
      - "no"
      - --requirepass
      - ${PHRASEMILL_REDIS_PASSWORD:-}
    healthcheck:
      test: redis-cli ping | grep -qE "PONG|NOAUTH"
      interval: 5s

  coordinator:
    <<: *phrasemill
    build:
      context: .
      args:
        PYTHON_IMAGE: ${PHRASEMILL_PYTHON_IMAGE:-python:3.11-slim}
        EXTRAS: ${PHRASEMILL_EXTRAS:-}
    depends_on:
      redis: {condition: service_healthy}
    # A workspace that exists has its languages, so only a new one gets the default.
    command:
      - sh
      - -c
      - |
        test -e workspace/phrasemill.format || export PHRASEMILL_PAIR="$${PHRASEMILL_PAIR:-zh-en}"
        exec phrasemill coordinator --host 0.0.0.0
    environment:
      <<: *environment
      PHRASEMILL_STORE: /store
      PHRASEMILL_PAIR:
      PHRASEMILL_TOKENIZED:
      PHRASEMILL_ALIGNER:
      PHRASEMILL_STRATEGIES:
      PHRASEMILL_SOURCE_PARSER:
      PHRASEMILL_TARGET_PARSER:
      PHRASEMILL_SOURCE_CHUNKER:
      PHRASEMILL_TARGET_CHUNKER:
      PHRASEMILL_SOURCE_SEGMENTER:
      PHRASEMILL_TARGET_SEGMENTER:
      PHRASEMILL_SOURCE_NER:
      PHRASEMILL_TARGET_NER:
      PHRASEMILL_EXTRACT:
      PHRASEMILL_FILTER:
      PHRASEMILL_MAX_LENGTH:
      PHRASEMILL_MAX_TOKENS:
      PHRASEMILL_MODEL_CAP:
      PHRASEMILL_ALLOW_HOST:
      PHRASEMILL_TOKEN:
      PHRASEMILL_TOKEN_FILE: /data/token
    ports: ["127.0.0.1:${PHRASEMILL_PORT:-8470}:8470"]
    volumes: ["data:/data", "store:/store", "models:/models"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          from http.client import HTTPConnection
          (service := HTTPConnection("127.0.0.1", 8470)).request("GET", "/healthz")
          print((reply := service.getresponse()).read().decode())
          exit(reply.status != 200)
      interval: 5s
      start_period: 3m

  aligner:
    <<: *worker
    command: [phrasemill, worker, aligner]
    volumes: ["store:/store", "models:/models"]
    deploy:
      replicas: ${PHRASEMILL_ALIGNER_REPLICAS:-1}

  extractor:
    <<: *worker
    command: [phrasemill, worker, extractor]
    deploy:
      replicas: ${PHRASEMILL_EXTRACTOR_REPLICAS:-1}

  filter:
    <<: *worker
    command: [phrasemill, worker, filter]
    deploy:
      replicas: ${PHRASEMILL_FILTER_REPLICAS:-1}

  reducer:
    <<: *worker
    command: [phrasemill, worker, reducer]
    deploy:
      replicas: ${PHRASEMILL_REDUCER_REPLICAS:-1}

  translator:
    <<: *worker
    command: [phrasemill, worker, translator]
    deploy:
      replicas: ${PHRASEMILL_TRANSLATOR_REPLICAS:-1}

  miner:
    <<: *worker
    command: [phrasemill, worker, miner]
    deploy:
      replicas: ${PHRASEMILL_MINER_REPLICAS:-1}

volumes:
  data: # The catalog and the token, which only the coordinator has.
  store: # The pairs, and all that is made from them.
  models: # Any encoder that has been downloaded, which the coordinator and the aligners share.
