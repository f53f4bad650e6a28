# On top of compose.yaml: Celery workers, a second ingestor, and the lake on S3.
x-s3: &s3
  SUNLAKE_LAKE: ${SUNLAKE_LAKE:?set it to s3://bucket/prefix in docker/.env}
  AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:?set it in docker/.env}
  AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:?set it in docker/.env}
  AWS_DEFAULT_REGION: ${AWS_DEFAULT_REGION:-us-east-1}
  AWS_ENDPOINT_URL: ${AWS_ENDPOINT_URL:-}
  AWS_EC2_METADATA_DISABLED: "true"

x-celery: &celery
  <<: *s3
  AIRFLOW__CORE__EXECUTOR: CeleryExecutor
  AIRFLOW__CORE__PARALLELISM: ${AIRFLOW_PARALLELISM:-256}
  AIRFLOW__CORE__MAX_ACTIVE_TASKS_PER_DAG: ${AIRFLOW_PARALLELISM:-256}
  AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?run docker/secrets.sh}@redis:6379/0
  AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg2://airflow:${POSTGRES_PASSWORD:?run docker/secrets.sh}@postgres:5432/airflow
  AIRFLOW__CELERY__WORKER_CONCURRENCY: ${WORKER_SLOTS:-2}

services:
  redis:
    image: redis:7
    restart: unless-stopped
    logging: {driver: local}
    user: redis
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run docker/secrets.sh}
    command:
      - sh
      - -c
      - >-
        exec redis-server --bind 0.0.0.0 --port 6379 --dir /data --appendonly yes
        --requirepass "$$REDISCLI_AUTH"
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 10s

  ingestor:
    environment: {<<: *s3, SHARE: 1/2}

  ingestor-2:
    extends: {file: common.yaml, service: ingestor}
    environment: {<<: *s3, SHARE: 2/2}
    volumes: ["spool-2:/var/lib/spool"]
    depends_on:
      mosquitto: {condition: service_healthy}

  dashboard: {environment: *s3}
  airflow-migrate: {environment: *celery}
  airflow-api: {environment: *celery}
  airflow-dags: {environment: *celery}
  airflow-scheduler:
    environment: *celery
    depends_on:
      redis: {condition: service_healthy}

  worker:
    extends: {file: common.yaml, service: airflow}
    environment: *celery
    command: [sh, -c, 'exec airflow celery worker -H "$$HOSTNAME" "$$@"', worker]
    deploy: {replicas: 2}
    depends_on:
      airflow-api: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test:
        - CMD-SHELL
        - >-
          celery --app airflow.providers.celery.executors.celery_executor.app
          inspect ping -t 10 -d "celery@$$HOSTNAME"
      interval: 5m
      timeout: 1m
      start_period: 2m

volumes:
  redis:
  spool-2:
