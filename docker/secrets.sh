#!/bin/sh
# Writes new passwords to a .env file, by default beside the Compose files. It never replaces one.
set -eu
file=${1:-$(dirname "$0")/.env}
umask 077
set -C
for name in MQTT_PASSWORD MQTT_DEVICE_PASSWORD DASHBOARD_PASSWORD POSTGRES_PASSWORD \
    REDIS_PASSWORD AIRFLOW_JWT_SECRET AIRFLOW_SECRET_KEY; do
  echo "$name=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')"
done > "$file"
echo "AIRFLOW_FERNET_KEY=$(head -c 32 /dev/urandom | base64 | tr '+/' '-_')" >> "$file"
