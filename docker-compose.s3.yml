# Puts the store on an S3 server, which workers on any host can reach. See docs/deployment.md.
x-s3: &s3
  AWS_ENDPOINT_URL:
  AWS_REGION:
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  AWS_SESSION_TOKEN:
  AWS_EC2_METADATA_DISABLED:

services:
  coordinator:
    environment:
      <<: *s3
      PHRASEMILL_STORE: ${PHRASEMILL_STORE:?set it to a bucket, such as s3://my-bucket/phrasemill}
  aligner: {environment: *s3}
  extractor: {environment: *s3}
  filter: {environment: *s3}
  reducer: {environment: *s3}
  translator: {environment: *s3}
  miner: {environment: *s3}
