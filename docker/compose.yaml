# sunlake on one host. See docs/deployment.md.
x-after-migration: &after-migration
  airflow-migrate: {condition: service_completed_successfully}

services:
  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    logging: {driver: local}
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?run docker/secrets.sh}
      MQTT_DEVICE_PASSWORD: ${MQTT_DEVICE_PASSWORD:?run docker/secrets.sh}
    command:
      - sh
      - -ec
      - |
        umask 077
        rm -f /mosquitto/data/passwords
        mosquitto_passwd -c -b /mosquitto/data/passwords sunlake "$$MQTT_PASSWORD"
        mosquitto_passwd -b /mosquitto/data/passwords device "$$MQTT_DEVICE_PASSWORD"
        if [ "$$(id -u)" = 0 ]; then chown -R mosquitto:mosquitto /mosquitto/data; fi
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    ports: ["${MQTT_ADDRESS:-127.0.0.1}:1883:1883"]
    volumes:
      - ./listener.conf:/mosquitto/config/mosquitto.conf:ro
      - ./mosquitto.conf:/mosquitto/no-loss/sunlake.conf:ro
      - mosquitto:/mosquitto/data
    healthcheck:
      test:
        - CMD-SHELL
        - mosquitto_sub -h 127.0.0.1 -p 1883 -u sunlake -P "$$MQTT_PASSWORD" -t health -E
      interval: 10s

  postgres:
    image: postgres:15
    restart: unless-stopped
    logging: {driver: local}
    environment:
      POSTGRES_USER: airflow
      POSTGRES_DB: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run docker/secrets.sh}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, airflow]
      interval: 10s

  ingestor:
    extends: {file: common.yaml, service: ingestor}
    volumes: ["lake:/var/lib/sunlake", "spool:/var/lib/spool"]
    depends_on:
      mosquitto: {condition: service_healthy}

  dashboard:
    extends: {file: common.yaml, service: sunlake}
    command: [sunlake, dashboard, --host, 0.0.0.0, --port, "8050"]
    ports: ["${DASHBOARD_ADDRESS:-127.0.0.1}:8050:8050"]
    volumes: ["lake:/var/lib/sunlake"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client as h; c = h.HTTPConnection("127.0.0.1:8050"); c.request("GET", "/");
          assert c.getresponse().status == 401
      interval: 30s
      start_period: 30s

  airflow-migrate:
    extends: {file: common.yaml, service: airflow}
    command: [airflow, db, migrate]
    restart: "no"
    volumes: ["airflow:/var/lib/airflow"]
    depends_on:
      postgres: {condition: service_healthy}

  airflow-api:
    extends: {file: common.yaml, service: airflow}
    command: [airflow, api-server]
    ports: ["${AIRFLOW_ADDRESS:-127.0.0.1}:8080:8080"]
    volumes: ["airflow:/var/lib/airflow"]
    depends_on: *after-migration
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.urlopen("http://127.0.0.1:8080/api/v2/version")
      interval: 30s
      start_period: 2m

  airflow-dags:
    extends: {file: common.yaml, service: airflow}
    command: [airflow, dag-processor]
    volumes: ["airflow:/var/lib/airflow"]
    depends_on: *after-migration
    healthcheck:
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]
      interval: 5m
      timeout: 1m
      start_period: 2m

  airflow-scheduler:
    extends: {file: common.yaml, service: airflow}
    command: [airflow, scheduler, --skip-serve-logs]
    volumes: ["airflow:/var/lib/airflow", "lake:/var/lib/sunlake"]
    depends_on:
      airflow-api: {condition: service_healthy}
    healthcheck:
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]
      interval: 5m
      timeout: 1m
      start_period: 2m

volumes:
  airflow:
  lake:
  mosquitto:
  postgres:
  spool:
