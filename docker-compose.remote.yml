# Lets workers on other hosts reach Redis. See docs/deployment.md.
services:
  redis:
    ports:
      - ${PHRASEMILL_REDIS_LISTEN:?set it to a private address and a port, such as 10.0.0.5:6379}:6379
    environment:
      # Only so that compose refuses to publish a server that has no password.
      REDISCLI_AUTH: ${PHRASEMILL_REDIS_PASSWORD:?set it to a long random string of letters and digits}
